"""Optimisers against each other: `compare` and the league."""

import domeopt.drawing  # noqa: F401  It must be the first to import matplotlib.
