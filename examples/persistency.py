"""One y measurement turns the graph state of the complete graph on four vertices into a product state."""

import networkx as nx

import mbqc_compile as mbqc

found = mbqc.persistency(mbqc.Graph(nx.complete_graph(4)))
print(f"persistency between {found.lower} and {found.upper}, by {found.measurements}")
