"""Clifford circuits with few two-qubit gates."""
