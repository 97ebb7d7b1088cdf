"""Circuits, graphs and patterns, and the saved format."""
