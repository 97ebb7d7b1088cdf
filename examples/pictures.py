"""Draw the README's picture, and the steps of a reduction, into the working folder."""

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
