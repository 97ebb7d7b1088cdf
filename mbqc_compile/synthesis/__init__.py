"""Circuits with few two-qubit gates, few T gates or few errors."""
