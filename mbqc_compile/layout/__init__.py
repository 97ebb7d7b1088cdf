"""Ways to lay a circuit out as a graph: on wires, on a lattice, with few edges, or on a device's qubits."""
