"""Full-size runs that reproduce the figures in docs/. Run one with `python -m pipelines.NAME`."""
