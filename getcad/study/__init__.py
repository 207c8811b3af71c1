"""Many runs of one problem, and their comparison."""
