"""What a problem means: its space, its loads and supports, and its grid."""
