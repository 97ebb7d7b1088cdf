"""Use what is known: inputs in |0>, and outputs that are only measured."""
