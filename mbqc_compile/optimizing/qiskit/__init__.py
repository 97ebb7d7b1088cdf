"""Optimise Qiskit's circuits."""
