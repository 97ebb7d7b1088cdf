"""Readers: from each SDK's circuits, and from files, to the package's own gate list."""
