"""Example I of the paper: rule (ii), twice, removes the four measuring vertices of a two-qubit graph."""

import mbqc_compile as mbqc

edges = [(1, 3), (2, 4), (3, 4), (3, 5), (4, 6), (5, 7), (6, 8)]
graph = mbqc.Graph.from_edges(edges, inputs=[1, 2], outputs=[7, 8])

steps = mbqc.reduction_steps(graph)
for number, step in enumerate(steps):
    print(f"Γ{number}, on {step.graph.vertices}\n{step.graph.matrix}")
