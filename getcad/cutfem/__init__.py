"""Finite elements for a shape given by its boundary: quadratic splines on cells that the boundary cuts.

Cut cells are integrated exactly and the grid is refined locally, so no mesh has to follow the shape.
"""
