"""The quick analysis of a true shape on cut cells, which gives the last stage its gradients and no verdict."""
