"""The command line, the pipeline that runs the notebooks, its verdict and its report."""
