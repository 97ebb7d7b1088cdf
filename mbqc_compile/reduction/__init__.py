"""Graph measurements, the removal of vertices, and the way back from a graph to gates."""
