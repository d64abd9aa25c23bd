"""Tables, LaTeX, pictures of trusses, and exports."""
