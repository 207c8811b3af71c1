"""Reading the exported files back, checking them, and analysing the shape that they hold."""
