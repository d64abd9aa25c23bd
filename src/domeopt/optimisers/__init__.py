"""Step 4: search for the lightest feasible design."""
