"""Simulators and vendors' devices, and the jobs that run on them."""
