"""Step 3: weight and natural frequencies of a design."""
