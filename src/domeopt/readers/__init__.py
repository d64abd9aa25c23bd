"""Problem files, tables and pasted designs, read into the core's terms."""
