"""Circuits with few T gates."""
