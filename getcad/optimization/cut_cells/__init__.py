"""The quick analysis of a true shape on cut cells. It gives the last stage gradients, and no verdict."""
