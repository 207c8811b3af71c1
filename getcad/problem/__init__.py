"""The problem file: its keys, units and materials, and how it is read."""
