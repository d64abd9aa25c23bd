"""Repeat an optimiser over seeds, keep the results, and sum them up."""
