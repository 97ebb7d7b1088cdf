"""Example II of the paper: measuring a lattice in x, z and y simulates another interaction.

The lattice is rebuilt from the paper's text, which fixes the bases at the sites 1, 2 and 3 and the order of the
rules, but not the lattice's size. Here they are the middle row of a 3 × 3 cluster:

    a  b  c
    2  1  3
    d  e  f
"""

import networkx as nx

import mbqc_compile as mbqc

names = ["a", "b", "c", 2, 1, 3, "d", "e", "f"]
lattice = nx.relabel_nodes(nx.grid_2d_graph(3, 3), {divmod(k, 3): name for k, name in enumerate(names)})
graph = mbqc.Graph(lattice, outputs="abcdef")

measurements = {1: mbqc.MeasurementGraph.x(), 2: mbqc.MeasurementGraph.z(), 3: mbqc.MeasurementGraph.y()}
gamma_0 = mbqc.to_x_measurements(graph, measurements)
gamma_1 = gamma_0.remove([2, (2, 0)])  # rule (ii), with the auxiliary vertex that the paper calls 4
gamma_2 = gamma_1.remove([3])  # rule (i): the y measurement left a self-link
gamma_3 = gamma_2.remove([1])  # rule (i): removing 3 left a self-link

print("simulated interaction:", gamma_3.edges)
