"""A GHZ circuit becomes a lattice, then an input-output graph, then a pattern that Aer runs."""

from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator

import mbqc_compile as mbqc

circuit = QuantumCircuit(3)
circuit.h(0)
circuit.cx(0, 1)
circuit.cx(1, 2)
circuit.measure_all()

lattice = mbqc.to_lattice(circuit)
print("lattice:", lattice)

pattern = mbqc.reduce(lattice)
print("reduced:", pattern)

program = mbqc.emit(pattern, "qiskit", corrections="feedforward")
counts = program.decode(AerSimulator().run(program.circuit, shots=1000).result())
print("counts: ", counts)
