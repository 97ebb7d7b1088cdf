"""Ways to lay a circuit out as a graph: on wires, on a lattice, or with few edges."""
