"""Look for an input on which two circuits differ: a Pauli that they move differently, or a state."""

from __future__ import annotations

import math
from collections import defaultdict
from functools import reduce

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.dense import gate_matrix
from mbqc_compile.checking.alignment import Pair
from mbqc_compile.checking.leftover import Leftover, ones
from mbqc_compile.checking.verdict import Verification, proved, refuted
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.readout import UNWRITTEN, Readout
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.limits import limit

_MOST_TERMS = 256
_MOST_TERM_STEPS = 300_000
_MOST_DENSE_WIRES = 22
# Amplitudes times gates, for one input: about half a minute.
_MOST_DENSE_WORK = 2e10
_MOST_TRIES_WITH_RECORDS = 12
# A Gaussian state has less than 1 / _MARGIN² of its mean weight on a given vector with about that probability.
_MARGIN, _GAUSSIAN_STATES = 100, 2
_STATES = {"0": (0, 0), "1": (1, 0), "+": (0.5, 0), "-": (0.5, 1), "r": (0.5, 0.5), "l": (0.5, -0.5)}
_TURNS = {"X": gates.F, "Y": gates.SX}


def pauli_witness(leftover: Leftover, inputs: int, tolerance: float) -> Verification | None:
    """Pull each X and Z of the input back through the leftover, as long as it stays a short sum of Paulis."""
    n, steps = leftover.wires, 0
    if leftover.alive.bit_count() > _MOST_TERM_STEPS // 30:
        return None
    rotations = [(leftover.axis(row), leftover.radians(row)) for row in ones(leftover.alive)][::-1]
    for row in (*range(inputs), *range(n, 2 * n)):
        x, z, phase = leftover.axis(row)
        terms = {(x, z): 1j**phase}
        for (x, z, phase), radians in rotations:
            steps += len(terms)
            if len(terms) > _MOST_TERMS or steps > _MOST_TERM_STEPS:
                break
            terms = _pulled_back(terms, x, z, 1j**phase, radians)
        else:
            # Z on a wire in |0> is 1.
            difference: dict[tuple[int, int], complex] = defaultdict(complex)
            for (x, z), weight in [*terms.items(), ((1 << row, 0) if row < n else (0, 1 << row - n), -1)]:
                difference[x, z & (1 << inputs) - 1] += weight
            gap = math.hypot(*map(abs, difference.values())) - 2 * leftover.error
            if gap > 2 * tolerance:
                witness = "+" + "".join("XZ"[row >= n] if q == row % n else "I" for q in range(n))
                reason = f"the two maps take the Pauli {witness} on the input to different operators"
                return refuted(witness, reason, 1 - gap**2 / 4)
    return None


def _pulled_back(
    terms: dict[tuple[int, int], complex], x: int, z: int, phase: complex, radians: float
) -> dict[tuple[int, int], complex]:
    """R†AR = A (cos θ − i sin θ P) for each term A = X^x Z^z that anticommutes with the axis P."""
    result: dict[tuple[int, int], complex] = defaultdict(complex)
    for (own_x, own_z), weight in terms.items():
        crossings = (own_z & x).bit_count()
        if (crossings + (own_x & z).bit_count()) % 2:
            result[own_x ^ x, own_z ^ z] += weight * -1j * math.sin(radians) * phase * (-1) ** crossings
            weight *= math.cos(radians)
        result[own_x, own_z] += weight
    return {term: weight for term, weight in result.items() if abs(weight) > 1e-15}


def evolved(circuit: Circuit, state: Array) -> Array:
    """A unitary qubit circuit applied to a state of its first wires, with wire 0 most significant."""
    result = np.zeros((len(state), 2**circuit.wires // len(state)), complex)
    result[:, 0] = state
    tensor = result.reshape((2,) * circuit.wires)
    # Single-qubit gates wait, multiplied up, until their wire is needed.
    waiting: dict[int, Array] = {}
    matrices = {(op, w): gate_matrix(op, w, 2) for op in range(gates.CZ) for w in (1, 2, 3)}
    for op, a, b, w in circuit.gates.tolist():
        if a == b:
            is_rotation = op == gates.ROTATE
            gate = _phase_gate(circuit.rotations[w].angle.half_turns) if is_rotation else matrices[op, w]
            waiting[a] = gate @ waiting[a] if a in waiting else gate
            continue
        for q in waiting.keys() & {a, b}:
            _apply(waiting.pop(q), np.moveaxis(tensor, q, 0))
        pair = np.moveaxis(tensor, (a, b), (0, 1))
        if op == gates.SWAP:
            tensor = tensor.swapaxes(a, b)
        elif op == gates.CZ:
            pair[1, 1] *= -1
        else:
            pair[1] = pair[1, ::-1]
    for q, gate in waiting.items():
        _apply(gate, np.moveaxis(tensor, q, 0))
    return tensor.ravel()


def _phase_gate(half_turns: float) -> Array:
    return np.diag([1, np.exp(1j * math.pi * half_turns)])


def _apply(gate: Array, state: Array) -> None:
    """A single-qubit gate on the first axis in place, up to a phase."""
    if gate[0, 1] == 0 == gate[1, 0]:
        state[1] *= gate[1, 1] / gate[0, 0]
        return
    zero = gate[0, 0] * state[0] + gate[0, 1] * state[1]
    state[1] *= gate[1, 1]
    state[1] += gate[1, 0] * state[0]
    state[0] = zero


def product_state(angles: Array) -> Array:
    """The state with the Bloch angles (θ, φ) / π on each qubit."""
    qubits = ([math.cos(t / 2), math.sin(t / 2) * np.exp(1j * p)] for t, p in math.pi * angles)
    return reduce(np.kron, qubits, np.ones(1, complex))


def state_distance(left: Array, right: Array) -> float:
    """The distance between two states, at the best global phase."""
    return float(np.linalg.norm(left * np.exp(1j * np.angle(np.vdot(left, right))) - right))


def fits_densely(pair: Pair) -> bool:
    work = 2.0 ** min(pair.wires, 64) * (len(pair.subject.gates) + len(pair.reference.gates))
    return pair.wires <= _MOST_DENSE_WIRES and 2**pair.wires <= limit("amplitudes") and work <= _MOST_DENSE_WORK


def _product_input(inputs: int, is_plain: bool, rng: np.random.Generator) -> tuple[str, Array]:
    """A random product state and its name. Plain ones are easier to read, but only the others show every fault."""
    if is_plain:
        labels = rng.choice(list(_STATES), inputs).tolist()
        return f"|{''.join(labels)}>", product_state(np.array([_STATES[label] for label in labels]))
    angles = rng.uniform((0.3, -1), (0.7, 1), (inputs, 2)).round(2)
    return " ".join(f"({theta}, {phi})" for theta, phi in angles.tolist()), product_state(angles)


def by_random_inputs(pair: Pair, tolerance: float, rng: np.random.Generator) -> Verification | None:
    """Refute on a product state, or prove on Gaussian states, which is wrong about once in 10^8 runs."""
    circuits = pair.subject, pair.reference
    for attempt in range(_MOST_TRIES_WITH_RECORDS if pair.has_records else 2):
        name, state = _product_input(pair.inputs, attempt % 2 == 0, rng)
        mine, theirs = (evolved(circuit, state) for circuit in circuits)
        if pair.has_records:
            found = _differing_results(pair, name, mine, theirs, tolerance, rng)
            if found is not None:
                return found
        elif (gap := state_distance(mine, theirs)) > tolerance:
            reason = f"on the input {name}, the outputs are {gap:.3g} apart"
            return refuted(name, reason, method="random inputs")
    if pair.differing_bit is not None:
        return None
    # A phase that depends on the records alone cannot be observed.
    branches = (2**pair.outputs, -1)
    phases = np.exp(1j * np.angle((mine.conj() * theirs).reshape(branches).sum(axis=0)))
    gaps = []
    for _ in range(_GAUSSIAN_STATES):
        state = rng.normal(size=(2**pair.inputs, 2)).view(complex).ravel() / math.sqrt(2)
        mine, theirs = (evolved(circuit, state).reshape(branches) for circuit in circuits)
        gaps.append(float(np.linalg.norm(mine * phases - theirs)))
    distance = _MARGIN * max(gaps)
    return proved(distance, "random inputs") if distance <= tolerance else None


def _differing_results(
    pair: Pair, name: str, mine: Array, theirs: Array, tolerance: float, rng: np.random.Generator
) -> Verification | None:
    """Compare the exact distributions of the classical bits together with the outputs in random bases."""
    readouts = pair.readouts
    in_z = {slot for slots in zip(*(r.sources for r in readouts)) if slots[0] != slots[1] for slot in slots}
    bases = "".join("Z" if q in in_z else rng.choice(list("XYZ")) for q in range(pair.outputs))
    turns = Circuit.unitary(gates.gate_array((_TURNS[b], q, q, 1) for q, b in enumerate(bases) if b != "Z"), pair.wires)
    marks = rng.integers(2**62, size=pair.outputs + max(len(readout.sources) for readout in readouts))
    results = np.concatenate([_results(pair, readout, marks) for readout in readouts])
    chances = np.concatenate([np.abs(evolved(turns, mine)) ** 2, -(np.abs(evolved(turns, theirs)) ** 2)])
    gap = np.abs(np.bincount(np.unique(results, return_inverse=True)[1], chances)).sum() / 2
    if gap <= tolerance:
        return None
    reason = f"on the input {name}, with the outputs read in {bases}, the results are {gap:.3g} apart"
    return refuted(f"{name} in {bases}", reason, method="random inputs")


def _results(pair: Pair, readout: Readout, marks: Array) -> Array:
    """For each basis state of the wires, the XOR of the marks of the outputs and classical bits that are 1."""
    of_wire = np.zeros(pair.wires, np.int64)
    of_wire[: pair.outputs], results = marks[: pair.outputs], np.zeros(1, np.int64)
    for source, flip, mark in zip(readout.sources, readout.flips, marks[pair.outputs :]):
        results ^= flip * mark
        if source != UNWRITTEN:
            of_wire[source] ^= mark
    for mark in of_wire[::-1]:
        results = np.concatenate([results, results ^ mark])
    return results
