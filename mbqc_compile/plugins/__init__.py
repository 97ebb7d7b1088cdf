"""Qiskit passes and Cirq transformers."""
