"""Optimise Cirq's circuits."""
