"""A file as columns with roles and units. What is ambiguous is refused, with the option that settles it."""
