"""Public circuits. Run with MBQC_CORPUS set, and `-m corpus`."""

import numpy as np
import pytest
import stim
from oracles import acts_as, aer_counts, same_distribution
from public_circuits import CORPUS
from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford

import mbqc_compile as mbqc

pytestmark = pytest.mark.corpus
FILES = {path.stem: path for path in sorted(CORPUS.glob("*/*.qasm"))}
WELL_FORMED = [name for name in FILES if name != "vqe_uccsd_n4"]
# What PyZX 0.10.8's full_reduce leaves.
PYZX = {
    **{"tof_3": 15, "tof_10": 71, "barenco_tof_5": 40, "mod5_4": 8, "mod_red_21": 73, "vbe_adder_3": 24},
    **{"rc_adder_6": 47, "csum_mux_9": 84, "gf2^8_mult": 264, "qcla_com_7": 95, "hwb6": 75, "adder_8": 173},
}


def reference(name):
    circuit = QuantumCircuit.from_qasm_file(str(FILES[name]))
    return circuit if "measure" in circuit.count_ops() else circuit.measure_all(inplace=False)


def two_qubit_gates(circuit):
    return sum(len(item.qubits) == 2 for item in circuit.data)


@pytest.mark.parametrize("name", WELL_FORMED)
def test_every_file_compiles_and_the_small_ones_run(name):
    circuit = mbqc.load(FILES[name])
    pattern = mbqc.compile(circuit)
    assert pattern.stats.non_pauli <= PYZX.get(name, np.inf)
    if not circuit.num_clbits:
        assert pattern.stats.vertices == 2 * circuit.num_qubits + pattern.stats.non_pauli
    assert all(
        two_qubit_gates(mbqc.optimize(circuit, permute=free)) <= two_qubit_gates(circuit) for free in (False, True)
    )
    if circuit.num_qubits <= 12:
        expected = aer_counts(reference(name), 4000)
        assert same_distribution(mbqc.run(circuit, "aer", 400, seed=1).counts, expected)
        assert same_distribution(mbqc.run(pattern, "aer", 100, seed=1).counts, expected)


@pytest.mark.parametrize("name", ["teleport", "qec", "wstate_n3", "toffoli_n3", "bell_n4", "error_correctiond3_n5"])
def test_a_sample_on_cirq(name):
    assert same_distribution(mbqc.run(mbqc.load(FILES[name]), "cirq", 100, seed=1).counts, aer_counts(reference(name)))


@pytest.mark.parametrize(
    "name", ["cat_n260", "ghz_n127", "bv_n140", "bv_n19", "qec9xz_n17", "clifford_20", "clifford_100"]
)
def test_the_large_cliffords(name):
    circuit, source = mbqc.load(FILES[name]), reference(name)
    bare = source.remove_final_measurements(inplace=False)
    n, clifford = bare.num_qubits, Clifford(bare)
    xs, zs = ([stim.PauliString(label[0] + label[:0:-1]) for label in clifford.to_labels(mode=mode)] for mode in "DS")
    tableau, lattice = stim.Tableau.from_conjugated_generators(xs=xs, zs=zs), mbqc.to_lattice(bare, "compact")
    assert acts_as(mbqc.emit(mbqc.compile(bare), "stim"), tableau, [0])
    assert lattice.shape[0] == n and lattice.shape[1] <= 4 * n + 7 and mbqc.reduce(lattice) == mbqc.compile(bare)
    expected = aer_counts(source, 400)

    def rank(counts):
        rows, pivots = (
            [int(key.replace(" ", ""), 2) ^ int(next(iter(expected)).replace(" ", ""), 2) for key in counts],
            [],
        )
        for row in rows:
            for pivot in pivots:
                row = min(row, row ^ pivot)
            pivots += [row] * bool(row)
        return len(pivots)

    for backend, shots in (("stim", 400), ("aer", 150), ("cirq", 400)):
        counts = mbqc.run(circuit, backend, shots, seed=1).counts
        assert rank(counts) == rank(expected) == rank({**counts, **expected})
        assert same_distribution(counts, expected)


def test_the_malformed_file():
    with pytest.raises(mbqc.MBQCError, match=r"vqe_uccsd_n4.qasm, line 225: 'c' is not defined"):
        mbqc.load(FILES["vqe_uccsd_n4"])
