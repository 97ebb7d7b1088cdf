"""Errors, limits, progress, the array type and file handling, shared by every other folder."""
