"""A source circuit as its own SDK simulates it, which owes nothing to this package's readers."""
