"""Optimise Stim's circuits."""
