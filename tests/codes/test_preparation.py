"""Logical states and encoders, against Stim's and Cirq's simulators."""

import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import stim
from devices import grid, pairs_of, random_device
from oracles import proportional, random_stim
from qiskit.quantum_info import Statevector

import mbqc_compile as mbqc
from mbqc_compile import GraphCode


def cyclic(ones, size):
    return np.array([np.roll(np.isin(range(size), ones), shift) for shift in range(size)], int)


def gross_family(rows):
    """The bivariate bicycle code with A = x³ + y + y² and B = y³ + x + x², on a torus of `rows` × 6."""
    a = np.kron(cyclic([3], rows), cyclic([0], 6)) + np.kron(cyclic([0], rows), cyclic([1, 2], 6))
    b = np.kron(cyclic([0], rows), cyclic([3], 6)) + np.kron(cyclic([1, 2], rows), cyclic([0], 6))
    return GraphCode.from_stabilizers((np.hstack([a, b]), np.hstack([b.T, a.T])))


def golay():
    checks = cyclic([0, 1, 2, 3, 4, 7, 10, 12], 23)[:11]
    return GraphCode.from_stabilizers((checks, checks))


def pairs_in(circuit):
    return sum(len(item.targets_copy()) // 2 for item in circuit if stim.gate_data(item.name).is_two_qubit_gate)


def fixes(circuit, operators, wires=None):
    simulator = stim.TableauSimulator()
    simulator.do(circuit)
    paulis = [stim.PauliString(str(operator)) for operator in operators]
    placed = [stim.PauliString(dict(zip(wires or range(len(pauli)), pauli))) * pauli.sign for pauli in paulis]
    return all(simulator.peek_observable_expectation(pauli) == 1 for pauli in placed)


def encodes(circuit, code):
    """Each input is half of a Bell pair, whose other half is after the code's qubits."""
    pairs = stim.Circuit("".join(f"H {q}\nCX {q} {code.n + q}\n" for q in range(code.k)))
    logicals = [
        f"{operator}{'I' * q}{letter}"
        for letter, operators in (("X", code.logical_x), ("Z", code.logical_z))
        for q, operator in enumerate(operators)
    ]
    return fixes(pairs + circuit, [*code.stabilizers, *logicals])


def check_all_circuits(code, effort=1):
    assert fixes(code.state_circuit("stim", effort=effort), code.stabilizers + code.logical_z)
    assert fixes(code.state_circuit("stim", state="plus", effort=effort), code.stabilizers + code.logical_x)
    assert encodes(code.encoding_circuit("stim", effort=effort), code)


@pytest.mark.parametrize(
    "build, most_for_zero, most_for_encoder",
    [
        (GraphCode.steane, 8, 9),
        (lambda: GraphCode.surface(5), 28, 30),
        (golay, 47, 52),
        pytest.param(lambda: gross_family(6), 150, 300, marks=pytest.mark.slow),
        pytest.param(lambda: gross_family(12), 330, 800, marks=pytest.mark.slow),
    ],
)
def test_css_codes_take_few_gates(build, most_for_zero, most_for_encoder):
    code = build()
    zero, encoder = code.state_circuit("stim"), code.encoding_circuit("stim")
    assert fixes(zero, code.stabilizers + code.logical_z) and pairs_in(zero) <= most_for_zero
    assert encodes(encoder, code) and pairs_in(encoder) <= most_for_encoder
    assert {item.name for item in zero} == {"H", "CX"}


@pytest.mark.parametrize("seed", range(14))
def test_signed_codes_that_are_not_css(seed):
    n = 1 + seed % 9 + 62 * (seed == 5)
    tableau, k = random_stim(n, 12 * n, seed).to_tableau(), seed % (n + 1)
    stabilizers = [tableau.z_output(q) for q in range(k, n)] or [stim.PauliString(n)]
    check_all_circuits(GraphCode.from_stabilizers([*stabilizers, stabilizers[0] * stabilizers[-1]]), effort=seed % 2)


@pytest.mark.parametrize("seed", range(12))
def test_signed_css_codes_with_any_logical_operators(seed):
    rng, n = np.random.default_rng(seed), 4 + seed
    k = seed % 4
    # Gates on the inputs alone leave the code as it is, and mix its logical operators.
    source = random_stim(k, 6 * k, seed) if k and seed % 3 else stim.Circuit()
    source.append("X", np.flatnonzero(rng.integers(2, size=n)).tolist())
    source.append("H", range(k, (k + n) // 2))
    source.append("CX", np.concatenate([rng.choice(n, 2, replace=False) for _ in range(3 * n)]).tolist())
    source.append("I", [n - 1])
    tableau = source.to_tableau()
    stabilizers = [tableau.z_output(q) for q in range(k, n)]
    stabilizers += [stabilizers[a] * stabilizers[b] for a, b in rng.integers(n - k, size=(3, 2))]
    xs, zs = [tableau.x_output(q) for q in range(k)], [tableau.z_output(q) for q in range(k)]
    check_all_circuits(GraphCode.from_stabilizers(stabilizers, logical_x=xs, logical_z=zs), effort=int(seed < 6))


@pytest.mark.parametrize("d", [2, 3])
@pytest.mark.parametrize("state", ["zero", "plus"])
def test_logical_states_in_cirq(d, state):
    code = GraphCode.five_qudit(d)
    vector = code.state_circuit("cirq", state=state).final_state_vector(dtype=complex)
    for operator in code.stabilizers + (code.logical_z if state == "zero" else code.logical_x):
        assert np.allclose(operator.to_matrix() @ vector, vector)


def test_a_code_that_was_pickled_without_its_checks():
    code = GraphCode.steane()
    del code.__dict__["_checks"]
    check_all_circuits(pickle.loads(pickle.dumps(code)))


def test_an_unknown_state_is_refused():
    with pytest.raises(mbqc.MBQCError, match="'zero'"):
        GraphCode.steane().state_circuit(state="one")


@pytest.mark.parametrize("effort", [0, 1])
def test_extraction_uses_the_ancillas(effort):
    code = GraphCode.surface(5)
    circuit = mbqc.extract(code.encoder(), "stim", effort=effort)
    assert encodes(circuit, code) and pairs_in(circuit) <= 36


@pytest.mark.parametrize(
    "seed, build", [(0, GraphCode.steane), (1, GraphCode.five_qudit), (2, lambda: GraphCode.surface(3))]
)
def test_logical_states_on_a_device(seed, build):
    code, device = build(), nx.convert_node_labels_to_integers(random_device(seed), ordering="sorted")
    circuit = code.state_circuit("stim", state="plus", device=device)
    wires = mbqc.output_permutation(circuit)
    assert fixes(circuit, code.stabilizers + code.logical_x, wires)
    assert all(device.edges[pair]["error"] < 1 for pair in pairs_of(circuit))


@pytest.mark.parametrize("target", ["qiskit", "qasm3", "cirq"])
def test_each_sdk_says_where_the_qubits_of_a_placed_state_are(target):
    code, device = GraphCode.steane(), grid(3, 3)
    circuit = code.state_circuit(target, device=device)
    if target == "qasm3":
        Path("state.qasm").write_text(circuit)
        circuit = mbqc.load("state.qasm")
    vector = circuit.final_state_vector() if target == "cirq" else Statevector(circuit).reverse_qargs().data
    wires = mbqc.output_permutation(circuit)
    state = np.moveaxis(vector.reshape((2,) * int(np.log2(len(vector)))), wires, range(7)).reshape(128, -1)[:, 0]
    assert proportional(state, code.encoder().to_matrix()[:, 0].astype(state.dtype))
    assert all(device.has_edge(*(getattr(q, "x", q) for q in pair)) for pair in pairs_of(circuit))


@pytest.mark.parametrize("target", ["stim", "qiskit"])
def test_a_device_that_cannot_hold_the_state_is_refused(target):
    for device in (grid(2, 2), nx.disjoint_union(grid(2, 2), grid(2, 2))):
        with pytest.raises(mbqc.MBQCError, match="larger"):
            GraphCode.steane().state_circuit(target, device=device)
    with pytest.raises(mbqc.MBQCError, match="qubits only"):
        GraphCode.five_qudit(3).state_circuit(target, device=grid(3, 3))
