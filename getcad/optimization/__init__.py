"""From a problem to the Gaussians of its best design."""
