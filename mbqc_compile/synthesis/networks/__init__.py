"""Circuits with rotations and few two-qubit gates, found as Pauli networks."""
