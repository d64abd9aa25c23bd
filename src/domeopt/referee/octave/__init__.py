"""Optimisers written in MATLAB, run in GNU Octave."""
