import pytest
from oracles import proportional, random_qiskit, unitary
from qiskit import QuantumCircuit

import mbqc_compile as mbqc
from mbqc_compile.pipeline import stages


def on_every_parity(n):
    """T on each parity of four qubits or more is a Clifford gate, though no two of them merge."""
    circuit = QuantumCircuit(n)
    for mask in range(1, 2**n):
        *others, target = [q for q in range(n) if mask >> q & 1]
        for step in ("in", "out"):
            for q in others:
                circuit.cx(q, target)
            if step == "in":
                circuit.t(target)
    return circuit


def test_non_pauli_goes_below_merging():
    source = on_every_parity(4)
    source.rx(0.3, 0)
    pattern = mbqc.compile(source, "non_pauli")
    assert (mbqc.compile(source).stats.non_pauli, pattern.stats.non_pauli) == (16, 1)
    assert proportional(pattern.to_matrix(), unitary(source))
    assert mbqc.compile(mbqc.compile(source), "non_pauli").stats.non_pauli == 1


@pytest.mark.parametrize("stage", [lambda c: mbqc.compile(c, "width"), lambda c: mbqc.to_lattice(c, "direct")])
def test_a_cheaper_circuit_gives_a_smaller_pattern_with_the_same_graph(stage, monkeypatch):
    source = random_qiskit(3, 120, 0, ("rx",))
    pattern = stage(source)
    assert mbqc.reduce(pattern) == mbqc.compile(source)
    monkeypatch.setattr(stages, "smaller_circuit", lambda circuit: circuit)
    assert pattern.stats.edges < stage(source).stats.edges
