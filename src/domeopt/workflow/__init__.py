"""Step 8: the notebooks and the command line."""
