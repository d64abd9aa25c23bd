"""Optimisers against each other: `compare` and the league."""
