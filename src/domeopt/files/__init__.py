"""Step 1: read what people write, and write without losing anything."""
