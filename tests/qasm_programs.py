"""Load OpenQASM text as a user would, and run it on Aer."""

from pathlib import Path

from qiskit_aer import AerSimulator

import mbqc_compile as mbqc

HEADER = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
_AER = AerSimulator(seed_simulator=1)


def loaded(text, name="input.qasm"):
    Path(name).write_text(text, encoding="utf-8")
    return mbqc.load(name)


def program(body):
    return loaded(HEADER + body)


def counts(circuit, shots=4):
    return _AER.run(circuit, shots=shots).result().get_counts()


def outcome(circuit):
    """The one result of a deterministic circuit, whose qubits are measured if it has no bits."""
    (result,) = counts(circuit if circuit.num_clbits else circuit.measure_all(inplace=False))
    return result
