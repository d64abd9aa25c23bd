"""Step 2: from the description of one sector to the whole truss."""
