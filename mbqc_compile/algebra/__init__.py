"""Algorithms on bare arrays: linear algebra over F_d, Weyl operators, sweeps of gate lists, and flows."""
