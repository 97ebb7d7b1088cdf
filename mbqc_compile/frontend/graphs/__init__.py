"""Read other libraries' patterns and diagrams."""
