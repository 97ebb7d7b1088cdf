"""Circuits that people run on devices, at real sizes. Each is seeded, starts in |0> and ends in measurements."""

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations, product

import networkx as nx
import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector, library
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import adder_ripple_c04

Term = tuple[str, Sequence[int], float]


def _finished(circuit: QuantumCircuit) -> QuantumCircuit:
    return circuit.measure_all(inplace=False)


def _bonds(rows: int, columns: int) -> list[tuple[int, int]]:
    """Of a square lattice, layer by layer: even and odd ones along the rows, and then along the columns."""
    site = np.arange(rows * columns).reshape(rows, columns)
    layers = (zip(s[:, k:-1:2].flat, s[:, k + 1 :: 2].flat) for s in (site, site.T) for k in (0, 1))
    return [(int(a), int(b)) for layer in layers for a, b in layer]


def _evolution(terms: Iterable[Term], qubits: int, time: float) -> library.PauliEvolutionGate:
    return library.PauliEvolutionGate(SparsePauliOp.from_sparse_list(list(terms), qubits), time)


def qaoa(clauses: Iterable[Sequence[int]], rounds: int) -> QuantumCircuit:
    """With unbound angles, and a random sign for each clause."""
    clauses, rng = sorted(map(sorted, clauses)), np.random.default_rng(0)
    terms = [("Z" * len(clause), clause, rng.choice([-1.0, 1.0])) for clause in clauses]
    return _finished(library.qaoa_ansatz(SparsePauliOp.from_sparse_list(terms, 1 + max(map(max, clauses))), rounds))


def _cubic(qubits: int) -> Iterable[Sequence[int]]:
    return nx.random_regular_graph(3, qubits, seed=0).edges


def _heavy_hexagons() -> Iterable[Sequence[int]]:
    """Four hexagons, with a qubit on each edge too."""
    lattice = nx.convert_node_labels_to_integers(nx.hexagonal_lattice_graph(2, 2))
    return [(end, len(lattice) + k) for k, edge in enumerate(lattice.edges) for end in edge]


def _mixed_clauses(qubits: int) -> Iterable[Sequence[int]]:
    rng = np.random.default_rng(0)
    return {tuple(sorted(rng.choice(qubits, 2 + k % 2, replace=False).tolist())) for k in range(2 * qubits)}


def ising(rows: int, columns: int, steps: int) -> QuantumCircuit:
    circuit = QuantumCircuit(rows * columns)
    for _ in range(steps):
        circuit.rx(0.5, circuit.qubits)
        for bond in _bonds(rows, columns):
            circuit.rzz(0.4, *bond)
    return _finished(circuit)


def _trotterised(step: library.PauliEvolutionGate, steps: int, excited: Iterable[int]) -> QuantumCircuit:
    circuit = QuantumCircuit(step.num_qubits)
    circuit.x(excited)
    for _ in range(steps):
        circuit.append(step, circuit.qubits)
    return _finished(circuit)


def heisenberg(rows: int, columns: int, steps: int) -> QuantumCircuit:
    terms = ((2 * axis, bond, 0.8 if axis == "Z" else 1.0) for bond in _bonds(rows, columns) for axis in "XYZ")
    return _trotterised(_evolution(terms, rows * columns, 0.2), steps, range(1, rows * columns, 2))


def hubbard(rows: int, columns: int, steps: int) -> QuantumCircuit:
    """By Jordan and Wigner, with one spin after the other."""
    sites, terms = rows * columns, list[Term]()
    for (a, b), shift, axis in product(_bonds(rows, columns), (0, sites), "XY"):
        terms.append((axis.ljust(b - a, "Z") + axis, range(a + shift, b + shift + 1), -0.5))
    terms += [("ZZ", (q, q + sites), 1.0) for q in range(sites)] + [("Z", (q,), -1.0) for q in range(2 * sites)]
    return _trotterised(_evolution(terms, 2 * sites, 0.25), steps, [q + q % 2 * sites for q in range(sites)])


def uccsd(orbitals: int, electrons_of_a_spin: int) -> QuantumCircuit:
    """All single and double excitations that keep the spin, each with a parameter."""
    modes = 2 * orbitals
    occupied = [q for q in range(modes) if q % orbitals < electrons_of_a_spin]
    vacant = sorted(set(range(modes)) - set(occupied))
    raising = [
        SparsePauliOp.from_sparse_list(
            [("X".rjust(q + 1, "Z"), range(q + 1), 0.5), ("Y".rjust(q + 1, "Z"), range(q + 1), -0.5j)], modes
        )
        for q in range(modes)
    ]
    moves = [
        (sources, targets)
        for size in (1, 2)
        for sources, targets in product(combinations(occupied, size), combinations(vacant, size))
        if sorted(q < orbitals for q in sources) == sorted(q < orbitals for q in targets)
    ]
    circuit = QuantumCircuit(modes)
    circuit.x(occupied)
    for (sources, targets), angle in zip(moves, ParameterVector("θ", len(moves))):
        move = SparsePauliOp("I" * modes)
        for factor in [raising[q] for q in targets] + [raising[q].adjoint() for q in sources]:
            move = move.dot(factor)
        circuit.append(library.PauliEvolutionGate((1j * (move - move.adjoint())).simplify(), angle), circuit.qubits)
    return _finished(circuit)


def fourier(qubits: int) -> QuantumCircuit:
    circuit = QuantumCircuit(qubits)
    for q, angle in enumerate(np.linspace(0.2, 2.9, qubits)):
        circuit.ry(angle, q)
    circuit.append(library.QFTGate(qubits), circuit.qubits)
    return _finished(circuit)


def phase_estimation(digits: int) -> QuantumCircuit:
    circuit, counting = QuantumCircuit(digits + 1, digits), range(digits)
    circuit.h(counting)
    circuit.x(digits)
    for q in counting:
        circuit.cp(2 * np.pi * pow(2, q, 11) / 11, q, digits)
    circuit.append(library.QFTGate(digits).inverse(), counting)
    circuit.measure(counting, counting)
    return circuit


def many_controls(controls: int) -> QuantumCircuit:
    circuit = QuantumCircuit(controls + 1)
    circuit.h(range(controls))
    circuit.append(library.MCXGate(controls), circuit.qubits)
    return _finished(circuit)


def grover(qubits: int, rounds: int) -> QuantumCircuit:
    oracle, circuit = QuantumCircuit(qubits), QuantumCircuit(qubits)
    oracle.append(library.ZGate().control(qubits - 1, ctrl_state=0b0101, annotated=False), oracle.qubits)
    circuit.h(circuit.qubits)
    return _finished(circuit.compose(library.grover_operator(oracle).repeat(rounds).decompose()))


def adder(digits: int) -> QuantumCircuit:
    circuit = QuantumCircuit(2 * digits + 2)
    circuit.h(range(2 * digits))
    return _finished(circuit.compose(adder_ripple_c04(digits)))


APPLICATIONS: dict[str, Callable[[], QuantumCircuit]] = {
    "QAOA, degree 3, 40 qubits": lambda: qaoa(_cubic(40), 1),
    "The same, 3 rounds": lambda: qaoa(_cubic(40), 3),
    "QAOA, degree 3, 80 qubits": lambda: qaoa(_cubic(80), 1),
    "Dense QAOA, 20 qubits, 3 rounds": lambda: qaoa(combinations(range(20), 2), 3),
    "Dense QAOA, 40 qubits": lambda: qaoa(combinations(range(40), 2), 1),
    "QAOA on heavy hexagons": lambda: qaoa(_heavy_hexagons(), 2),
    "QAOA with cubic terms, 24 qubits": lambda: qaoa(_mixed_clauses(24), 2),
    "Ising chain, 60 qubits": lambda: ising(1, 60, 5),
    "Ising lattice, 6 × 6": lambda: ising(6, 6, 3),
    "Heisenberg chain, 50 qubits": lambda: heisenberg(1, 50, 4),
    "Heisenberg lattice, 5 × 5": lambda: heisenberg(5, 5, 2),
    "Hubbard chain, 40 qubits": lambda: hubbard(1, 20, 3),
    "Hubbard lattice, 4 × 4": lambda: hubbard(4, 4, 1),
    "UCCSD, 12 qubits": lambda: uccsd(6, 2),
    "ZZ feature map, 20 qubits": lambda: _finished(library.zz_feature_map(20, 2)),
    "Fourier transform, 20 qubits": lambda: fourier(20),
    "Fourier transform, 32 qubits": lambda: fourier(32),
    "Phase estimation, 20 digits": lambda: phase_estimation(20),
    "X with 15 controls": lambda: many_controls(15),
    "Grover, 8 qubits": lambda: grover(8, 2),
    "Adder, 42 qubits": lambda: adder(20),
    "Quantum volume, 16 qubits": lambda: _finished(library.quantum_volume(16, seed=0)),
}
