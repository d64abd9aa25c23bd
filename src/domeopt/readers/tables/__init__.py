"""The steps that design, node and member tables share, from a file's bytes to its table.

`markup` cleans the text, `arrays` and `sheet` cut it into cells, and `design_layout` and
`geometry_layout` find the table. Their callers, one level up, give its columns their meaning.
`design_claims` reads the rows beside the areas, and `opensees` reads a script.
Every number is used, or is known to be harmless, or is named in an error or a warning.
"""
