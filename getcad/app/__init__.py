"""The workbench of `getcad app`, and the page of `getcad setup`, which has the same editor."""
