"""Step 5: bound the optimum from below, and judge designs against it."""
