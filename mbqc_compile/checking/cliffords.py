"""Decide whether two stabilizer circuits are equal, on qubits or qudits."""

from __future__ import annotations

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.algebra.frame import Frame, Paulis
from mbqc_compile.checking.equality import REFERENCE, SUBJECT, Pair
from mbqc_compile.checking.leftover import ones
from mbqc_compile.checking.verdict import Verification, proved, refuted
from mbqc_compile.reduction.equivalence import compare_frames
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import listing


def compare_unitaries(frame: Frame, ideal: Frame, inputs: int) -> Verification:
    """For isometries of which all the output counts."""
    d, n = ideal.d, ideal.wires
    images, differs, signs = compare_frames(ideal, frame, inputs)
    if not (wrong := np.flatnonzero(differs | (signs != 0))).size:
        return proved()
    rows = field.others(2 * n, np.arange(inputs, n))
    back, units = frame.pull_back(images[rows]), field.identity(2 * n, d)[rows]
    # The fidelity is the share of the stabilizers that both maps have, or 0 if one has another sign.
    mismatch = field.add(back.vectors, field.negative(units, d), d)[:, : n + inputs]
    shared = field.null_space(mismatch.T, d)
    generators = Paulis(d, units[:, :n], units[:, n:], np.zeros(len(rows), np.int64))
    agree = np.array_equal(back.products(shared).phase, generators.products(shared).phase)
    value, row = float(d) ** (len(shared) - len(rows)) * agree, int(wrong[0])
    if row % n >= inputs:
        witness = images.text(row)
        return refuted(witness, f"{witness} stabilizes only the circuit's output", value, value)
    unit = field.identity(2 * n, d)[[row]]
    witness = Paulis.canonical(unit[:, :inputs], unit[:, n : n + inputs], d).text(0)
    reason = f"the circuit takes {witness} to {images.text(row)}, and the pattern to {frame.inverse().rows.text(row)}"
    return refuted(witness, reason, value, value)


def _pulled_back(pair: Pair, side: int) -> Paulis:
    """U†gU for each observable g."""
    circuit, observables = pair.circuits[side], list(pair.observables(side).values())
    x: Array = np.zeros((len(observables), pair.wires), field.dtype(circuit.d))
    z = x.copy()
    for row, (own_x, own_z, _) in enumerate(observables):
        x[row, list(ones(own_x))] = z[row, list(ones(own_z))] = 1
    phases = np.array([phase for _, _, phase in observables], np.int64)
    return Frame.of(circuit.gates, pair.wires, circuit.d).pull_back(Paulis(circuit.d, x, z, phases))


def compare_observables(pair: Pair) -> Verification:
    """On a wire in |0>, Z is 1 and X averages to 0. So the products without such an X must be the same in both."""
    d, inputs, names = pair.subject.d, pair.inputs, list(pair.observables(SUBJECT))
    if not names:
        return proved()
    sides = _pulled_back(pair, SUBJECT), _pulled_back(pair, REFERENCE)
    if all(np.array_equal(*parts) for parts in zip(*((rows.x, rows.z[:, :inputs], rows.phase) for rows in sides))):
        return proved()
    for side, rows in enumerate(sides):
        products = field.null_space(rows.x[:, inputs:].T, d)
        own, other = rows.products(products), sides[1 - side].products(products)
        differs = (own.x != other.x).any(axis=1) | (own.z != other.z)[:, :inputs].any(axis=1)
        if (wrong := np.flatnonzero(differs | (own.phase != other.phase))).size:
            row = int(wrong[products[wrong].astype(bool).sum(axis=1).argmin()])
            factors = listing([names[k] for k in np.flatnonzero(products[row])])
            witness = Paulis.canonical(own.x[[row], :inputs], own.z[[row], :inputs], d).text(0) if inputs else "|0>"
            return refuted(witness, f"the two differ in the mean of the product of {factors}")
    return proved()
