"""The Gaussian ensemble, its field and the derivatives of that field."""
