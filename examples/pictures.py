"""Draw the manual's pictures, and the steps of a reduction, into the working folder."""

import math

import stim
from qiskit import QuantumCircuit

import mbqc_compile as mbqc

circuit = QuantumCircuit(3)
circuit.h(0)
circuit.cx(0, 1)
circuit.s(1)
circuit.cx(1, 2)
circuit.cx(2, 0)

lattice = mbqc.to_lattice(circuit, layout="direct")
mbqc.draw([lattice, mbqc.reduce(lattice)], "lattice-to-graph.png")
mbqc.draw(mbqc.reduction_steps(mbqc.to_lattice(circuit, layout="compact")), "steps.png")

edges = [("in0", "a"), ("a", "b"), ("b", "out0"), ("in1", "c"), ("c", "d"), ("d", "out1")]
edges += [("a", "c"), ("g", "b"), ("g", "d")]
graph = mbqc.Graph.from_edges(edges, inputs=["in0", "in1"], outputs=["out0", "out1"])
pattern = mbqc.Pattern(graph, {"a": mbqc.PlaneBasis("XY", math.pi / 4), "c": "Y", "g": mbqc.PlaneBasis("YZ", 0.3)})
pattern.draw("rounds.png")
pattern.draw("flow.png", flow=True)

memory = stim.Circuit.generated("surface_code:rotated_memory_z", distance=3, rounds=2)
mbqc.compile(memory, "foliated").draw("foliated.png")
