"""Random circuits with rotations, mid-circuit measurements, resets and Pauli feedback."""

import numpy as np
import stim
from qiskit import QuantumCircuit


def random_feedback(n, length, seed):
    """A Stim circuit that ends by measuring every qubit."""
    rng, lines, results = np.random.default_rng(seed), [], 0
    for _ in range(length):
        a, b = rng.permutation(n)[:2]
        kind = rng.choice(["H", "S", "SQRT_X", "X", "CX", "CZ", "M", "MX", "MR", "R", "feedback", "feedback"])
        if kind != "feedback":
            lines.append(f"{kind} {a} {b}" if kind[0] == "C" else f"{kind} {'!' * int(kind == 'M' and b > a)}{a}")
            results += kind[0] == "M"
        elif results:
            lines.append(f"C{rng.choice(list('XYZ'))} rec[-{rng.integers(results) + 1}] {a}")
    return stim.Circuit("\n".join([*lines, f"M {' '.join(map(str, range(n)))}"]))


def random_adaptive(n, length, seed, measuring=True):
    """A Qiskit circuit with rotations, and if `measuring`, with results that control Paulis and rotations."""
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(n, 2 * measuring)
    for _ in range(length):
        (a, b), bit = rng.permutation(n)[:2].tolist(), int(rng.integers(2))
        kind = rng.choice(["h", "s", "x", "t", "rx", "cx", "cx", *["measure", "reset", "if"] * measuring])
        if kind == "if":
            with circuit.if_test((bit, int(b > a))):
                getattr(circuit, rng.choice(["x", "z", "t"]))(a)
        else:
            getattr(circuit, kind)(*{"rx": (rng.uniform(1, 3), a), "cx": (a, b), "measure": (a, bit)}.get(kind, (a,)))
    return circuit


def support_of(samples):
    """The reduced row echelon form of (1, sample), which is the same for any samples that span one affine space."""
    rows = {int("1" + "".join(map(str, row.astype(int))), 2) for row in samples}
    basis = []
    for row in rows:
        for other in basis:
            row = min(row, row ^ other)
        if row:
            basis = [min(other, other ^ row) for other in basis] + [row]
    return sorted(basis)
