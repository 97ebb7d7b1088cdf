"""Simulators and vendors' devices: running, verifying and comparing."""
