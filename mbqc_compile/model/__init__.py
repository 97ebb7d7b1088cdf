"""Circuits, graphs and patterns; their byproducts and schedules; a device's calibration; and the saved format."""
