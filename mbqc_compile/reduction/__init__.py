"""The removal of vertices, the rotation form and its merging, the way back from a graph to gates, and simulation."""
