"""Pictures of patterns, reductions and comparisons."""
