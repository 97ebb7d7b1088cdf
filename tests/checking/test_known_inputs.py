"""`inputs="zero"`, and ancillas that start in |0>."""

import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.quantum_info import Statevector
from qiskit.synthesis import synth_mcx_n_clean_m15, synth_mcx_n_dirty_i15
from qiskit.transpiler import CouplingMap

import mbqc_compile as mbqc


def from_zero(subject, reference):
    return mbqc.verify(subject, None, against=reference, inputs="zero")


def random_gates(names, n, count, rng):
    chosen = rng.choice(names, count)
    return [(str(name), rng.permutation(n)[: 1 + (name[0] == "c")].tolist()) for name in chosen]


def tableau_of(gates, n):
    lines = [f"{name.upper()} {' '.join(map(str, qubits))}" for name, qubits in gates]
    return stim.Circuit("\n".join([f"I {n - 1}", *lines])).to_tableau()


def add_gates(circuit, gates):
    for name, qubits in gates:
        getattr(circuit, name)(*qubits)


def add_rotation(circuit, axis, angle):
    *others, target = support = axis.pauli_indices()
    turn = [(["", "h", "sx"][axis[q]], [q]) for q in support if axis[q] != 3] + [("cx", [q, target]) for q in others]
    add_gates(circuit, turn)
    circuit.rz(angle * axis.sign.real, target)
    add_gates(circuit, [(name.replace("sx", "sxdg"), qubits) for name, qubits in turn[::-1]])


def source_and_rewriting(n, rotations, angles, measured, seed):
    """The second uses, with Stim's algebra, every freedom that the input |0...0> and the measurements leave."""
    rng, source, result = np.random.default_rng(seed), QuantumCircuit(n, measured), QuantumCircuit(n, measured)
    stabilizers = [stim.PauliString({q: "Z"}) * stim.PauliString(n) for q in range(n)]
    unseen = random_gates(["cx", "cz"], n, n, rng)
    through_unseen = tableau_of(unseen, n)

    def some_stabilizer(axis):
        fitting = [stabilizer for stabilizer in stabilizers if stabilizer.commutes(axis)]
        return fitting[rng.integers(len(fitting))] if fitting else stim.PauliString(n)

    for k in range(rotations):
        letters = {int(q): str(rng.choice(list("XYZ"))) for q in rng.permutation(n)[: rng.integers(1, 4)]}
        axis = stim.PauliString(letters) * stim.PauliString(n)
        angle = {"T": np.pi / 4 * rng.choice([1, -1, 3]), "any": rng.uniform(0.2, 1.3), "symbols": Parameter(f"a{k}")}
        twin, angle, other = axis * some_stabilizer(axis), angle[angles], axis * some_stabilizer(axis)
        if (idle := some_stabilizer(axis)).weight:
            add_rotation(source, idle, 0.7)
        for part, share in ((axis, angle - 0.3), (twin, 0.3)) if twin.weight else [(axis, angle)]:
            add_rotation(source, part, share)
        if other.weight:
            add_rotation(result, through_unseen(other), angle)
        if crossing := [stabilizer for stabilizer in stabilizers if not stabilizer.commutes(axis)]:
            stabilizers = [s if s.commutes(axis) else s * crossing[0] for s in stabilizers if s != crossing[0]]
    add_gates(result, unseen[::-1])
    for stabilizer in stabilizers[:3]:
        add_rotation(result, stabilizer, np.pi / 2)
    last = random_gates(["h", "s", "cx"], n, 3 * n, rng)
    for circuit in (source, result):
        add_gates(circuit, last)
        add_gates(circuit, random_gates(["t", "s", "z", "cz"], measured, 2 * measured, rng) if measured else [])
        for q in range(measured):
            circuit.measure(q, q)
    return source, result


def without(circuit, place):
    result = circuit.copy()
    del result.data[place]
    return result


@pytest.mark.parametrize("angles", ["any", "T", "symbols"])
@pytest.mark.parametrize("measured", [0, 45, 70])
@pytest.mark.parametrize("rotations", [40, pytest.param(150, marks=pytest.mark.slow)])
def test_what_known_inputs_and_measured_outputs_allow_is_proved_at_any_width(rotations, measured, angles):
    source, result = source_and_rewriting(70, rotations, angles, measured, seed=rotations + measured)
    found = from_zero(result, source)
    assert (found.verdict, found.method) == ("proved", "exact")


def seen_of(circuit):
    """For each result, the density matrix of the qubits that are not measured."""
    state = Statevector(circuit.remove_final_measurements(inplace=False)).data.reshape(-1, 2**circuit.num_clbits)
    return np.einsum("ar,br->rab", state, state.conj())


@pytest.mark.parametrize("seed", [*range(3), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 12))])
def test_mutants_are_judged_as_qiskit_simulates_them(seed):
    source, result = source_and_rewriting(5, 7, "T" if seed % 2 else "any", [0, 3, 5][seed % 3], seed)
    assert np.allclose(seen_of(source), seen_of(result)) and from_zero(result, source).verdict == "proved"
    for place in np.random.default_rng(seed).integers(len(result) - result.num_clbits, size=8).tolist():
        mutant = without(result, place)
        assert from_zero(mutant, source).verdict == (
            "proved" if np.allclose(seen_of(mutant), seen_of(source)) else "refuted"
        )


@pytest.mark.parametrize("measured", [0, 70])
def test_a_wide_mutant_is_refuted(measured):
    source, result = source_and_rewriting(70, 12, "any", measured, seed=1)
    flips = QuantumCircuit(70)
    flips.x(range(0, 70, 3))
    result.compose(flips, front=True, inplace=True)
    assert from_zero(result, source).verdict == "refuted"


def test_a_reset_makes_its_qubit_known_again_and_a_measured_qubit_counts_by_its_result():
    source, result = QuantumCircuit(3, 1), QuantumCircuit(3, 1)
    for circuit in (source, result):
        circuit.ry(0.4, [0, 1])
        circuit.cx(0, 1)
        circuit.reset(1)
    source.crx(0.3, 1, 0)
    source.cx(0, 2)
    source.measure(2, 0)
    result.measure(0, 0)
    assert from_zero(result, source).verdict == "proved"
    assert mbqc.verify(result, None, against=source).verdict == "refuted"
    result.x(1)
    assert from_zero(result, source).verdict == "refuted"


def and_tree(controls):
    """An X on the qubit after the controls, through relative-phase Toffolis onto clean ancillas."""
    tree, waiting = QuantumCircuit(2 * controls - 1), list(range(controls))
    for ancilla in range(controls + 1, 2 * controls - 1):
        tree.rccx(*waiting[:2], ancilla)
        waiting = [*waiting[2:], ancilla]
    circuit = tree.copy()
    circuit.ccx(*waiting, controls)
    return circuit.compose(tree.inverse())


def search(n, flip, width):
    circuit = QuantumCircuit(width, n)
    for _ in range(2 if n < 10 else 1):
        circuit.h(range(n - 1))
        flip(circuit)
        circuit.x(0)
    circuit.measure(range(n), range(n))
    return circuit


def on_a_grid(wide, n, method):
    """Transpiled, with all but the first n qubits as the layout's ancillas."""
    options = {
        "basis_gates": ["cz", "rz", "sx", "x"],
        "coupling_map": CouplingMap.from_grid(6, 6),
        "init_method": method,
    }
    result = transpile(wide, optimization_level=3, seed_transpiler=1, qubits_initially_zero=False, **options)
    result.layout._input_qubit_count = n
    return result


@pytest.mark.parametrize(
    ("synthesis", "controls", "method"),
    [
        (and_tree, 5, "default"),
        pytest.param(synth_mcx_n_dirty_i15, 7, "default", marks=pytest.mark.slow),
        pytest.param(synth_mcx_n_clean_m15, 7, "default", marks=pytest.mark.slow),
        pytest.param(and_tree, 15, "mbqc", marks=pytest.mark.slow),
    ],
)
def test_a_multi_controlled_gate_may_use_a_layouts_ancillas(synthesis, controls, method):
    n, gate = controls + 1, synthesis(controls)
    source = search(n, lambda circuit: circuit.mcx(list(range(controls)), controls), n)
    wide = search(n, lambda circuit: circuit.compose(gate, inplace=True), gate.num_qubits)
    assert mbqc.verify(on_a_grid(wide, n, method), None, against=source).verdict == "proved"
    wide.data.insert(len(wide) // 2, wide.data[0].replace(qubits=wide.qubits[n : n + 1]))
    assert mbqc.verify(on_a_grid(wide, n, "default"), None, against=source).verdict == "refuted"


@pytest.mark.slow
def test_controls_in_superposition_keep_a_wide_state_sparse():
    source = QuantumCircuit(16)
    source.h(range(15))
    source.mcx(list(range(15)), 15)
    source.measure_all()
    result = mbqc.optimize(source, permute=True, rotations=True, device=CouplingMap.from_grid(6, 6), inputs="zero")
    assert result.num_nonlocal_gates() < 200 and from_zero(result, source).verdict == "proved"
