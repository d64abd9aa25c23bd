"""Step 6: repeat an optimiser over seeds, and keep the results."""
