"""Limits on the size of the input, beyond which a problem is refused at once."""

PROBLEM_BYTES = 1 << 20
DESIGN_BYTES = 64 << 20
GEOMETRY_BYTES = 256 << 20
ELEMENTS = 200_000_000
GAUSSIANS = 20_000
SECTORS = 64
ITERATIONS = 100_000
RESOLUTION = {2: 20_000, 3: 2_000}
"""The largest `export.resolution`, by dimension."""
FINEST_TOLERANCE = {2: 1e-6, 3: 2e-5}
"""The smallest export tolerance, as a fraction of the domain's diagonal, by dimension."""
LARGEST_NUMBER = 1e18
LEAST_NUMBER = 1e-18
"""The smallest magnitude of a load, and of any quantity that must be positive."""
DIAGONAL = 1e-6, 1e9
"""The smallest and the largest diagonal of the domain, in the problem's length unit."""
THICKNESS = 1e6
"""The largest thickness of a 2D part, as a multiple of the domain's diagonal."""
