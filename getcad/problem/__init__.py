"""The problem file, and what it means on a grid."""
