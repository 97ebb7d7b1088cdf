"""Rewrite each SDK's circuits with the regions that synthesis makes cheaper."""
