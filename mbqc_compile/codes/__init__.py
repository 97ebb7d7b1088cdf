"""Stabilizer codes as graphs."""
