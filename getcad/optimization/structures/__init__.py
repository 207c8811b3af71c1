"""A design under its loads, with gradients: on the grid, or as its true shape."""
