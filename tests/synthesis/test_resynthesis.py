import pytest
from oracles import aer_counts, random_qiskit, same_distribution
from qiskit import QuantumCircuit

from mbqc_compile.algebra import gates
from mbqc_compile.backend.plan import plan_circuit
from mbqc_compile.backend.program import write_program
from mbqc_compile.frontend.reading import read_circuit
from mbqc_compile.synthesis.regions.resynthesis import smaller_circuit


@pytest.mark.parametrize("seed", range(3))
def test_parts_between_measurements_shrink_and_keep_their_statistics(seed):
    source = QuantumCircuit(3, 4)
    source.compose(random_qiskit(3, 50, seed, ("ry",)), inplace=True)
    source.measure(1, 3)
    with source.if_test((3, 1)):
        source.rx(1.1, 2)
    source.compose(random_qiskit(3, 50, seed + 9, ("t",)), inplace=True)
    source.measure(range(3), range(3))
    given = read_circuit(source)
    found = smaller_circuit(given)
    assert gates.two_qudit_count(found.gates) < gates.two_qudit_count(given.gates)
    program = write_program(plan_circuit(found), "qiskit")
    assert same_distribution(aer_counts(program.circuit), aer_counts(source))
