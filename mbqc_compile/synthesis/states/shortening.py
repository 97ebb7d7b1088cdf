"""Other stretches that do the same from known inputs or before measurements, built around a new Clifford gate."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mbqc_compile.algebra import field, gates, gf2
from mbqc_compile.algebra.frame import Frame
from mbqc_compile.model.angles import Angle
from mbqc_compile.reduction.rotation_form import RotationForm
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.cliffords.global_phase import phase_of_identity
from mbqc_compile.synthesis.cliffords.local_gates import Synthesised
from mbqc_compile.synthesis.networks.unitary import Reduced, Stretch
from mbqc_compile.synthesis.options import SynthesisOptions
from mbqc_compile.synthesis.states.all_coupled import price_of, synthesise_isometry
from mbqc_compile.synthesis.states.isometry import Isometry


def standing_for(stretch: Stretch, found: Synthesised) -> Reduced:
    """Clifford gates with the phase of the stretch, which has no rotations and makes the same of |0...0>."""
    turn = phase_of_identity(gates.join([stretch.gates, found.inverse().gates]), stretch.wires)
    phase = stretch.phase + Angle(round(4 * turn / np.pi) / 4)
    return Reduced(Stretch(stretch.wires, found.gates, (), phase), np.arange(stretch.wires), found.permutation)


def without_phases(clifford: Stretch, known: Array, measured: Array) -> Stretch:
    """With S and CZ gates on the measured wires that take as many Z as they can out of the stabilizers with an X there.

    If all wires are known and measured, what is left is a CSS state.
    """
    wires, rows = np.flatnonzero(measured), Isometry.of(clifford.gates, known).stabilizers
    reduced, pivots = field.echelon(np.hstack([rows.x[:, wires], rows.z[:, wires]]), 2, len(wires))
    (x, z), rest = np.hsplit(reduced[: len(pivots)], 2), field.others(len(wires), pivots)
    # The gates add x · edges to the z part of each row.
    edges = np.zeros((len(wires), len(wires)), np.uint8)
    edges[np.ix_(pivots, rest)] = z[:, rest]
    edges[np.ix_(pivots, pivots)] = np.triu(z[:, pivots] ^ (x[:, rest] @ z[:, rest].T & 1))
    a, b = (wires[ends] for ends in np.nonzero(edges))
    phases = [gates.layer(gates.S, a[a == b]), gates.layer(gates.CZ, a[a != b], b[a != b])]
    return replace(clifford, gates=gates.join([clifford.gates, *phases]))


def clifford_versions(clifford: Stretch, known: Array, measured: Array) -> list[Stretch]:
    """The stretches worth a search, of all that give the same results."""
    if not measured.any():
        return [clifford]
    plain = without_phases(clifford, known, measured)
    is_enough = (known.all() and measured.all()) or len(plain.gates) == len(clifford.gates)
    return [plain] if is_enough else [plain, clifford]


def shortest_clifford(clifford: Stretch, known: Array, measured: Array, options: SynthesisOptions) -> Reduced:
    """New gates for a stretch with no rotations and at least one known wire."""
    versions = clifford_versions(clifford, known, measured)
    found = [(version, synthesise_isometry(Isometry.of(version.gates, known), options)) for version in versions]
    return standing_for(*min(found, key=lambda pair: price_of(pair[1].gates, options)))


def tapered(stretch: Stretch, known: Array, measured: Array, options: SynthesisOptions) -> Stretch | None:
    """The rotations on one wire less for each stabilizer that none of them uses up, and then an encoder.

    None if they use up all. CX gates that fix |0...0> make each of those stabilizers Z on a wire of its own.
    """
    n, form, wires = stretch.wires, RotationForm.of(stretch.gates, stretch.wires), np.flatnonzero(known)
    flips, pivots = field.echelon(form.paulis.x[:, wires], 2)
    if len(pivots) == len(wires):
        return None
    rest = field.others(len(wires), pivots)
    controls, targets = np.nonzero(flips[: len(pivots), rest])
    spreading = gates.layer(gates.CX, wires[pivots[controls]], wires[rest[targets]])
    axes = Frame.of(spreading, n, 2).pull_back(form.paulis)
    axes = replace(axes, z=axes.z & (np.maximum.accumulate(axes.x) | ~known))
    still_zero = np.isin(np.arange(n), wires[rest])
    clifford = Stretch(n, gates.join([spreading, stretch.skeleton]), (), stretch.phase)
    new = shortest_clifford(clifford, still_zero, measured, replace(options, permute=False)).stretch
    ending = min(new, clifford, key=lambda candidate: price_of(candidate.gates, options))
    packed, angles = np.hstack([gf2.pack(axes.x), gf2.pack(axes.z)]), [stretch.angles[w] for w in form.numbers.tolist()]
    return Stretch.of_axes(packed, axes.signs, angles, ending.gates, n, ending.phase)


def with_new_opening(stretch: Stretch, prepare: Callable[[Stretch], Stretch], options: SynthesisOptions) -> Stretch:
    """With what `prepare` makes of the Clifford gates that no rotation precedes, if that costs less."""
    is_opening, closed = np.zeros(len(stretch.gates), bool), set[int]()
    for index, (op, a, b, _) in enumerate(stretch.gates.tolist()):
        if op == gates.ROTATE or a in closed or b in closed:
            closed |= {a, b}
            if len(closed) == stretch.wires:
                break
        else:
            is_opening[index] = True
    if gates.two_qudit_count(stretch.gates[is_opening]) < 2:
        return stretch
    opening = prepare(Stretch(stretch.wires, stretch.gates[is_opening], (), stretch.phase))
    new = replace(stretch, gates=gates.join([opening.gates, stretch.gates[~is_opening]]), phase=opening.phase)
    return min(stretch, new, key=lambda candidate: price_of(candidate.gates, options)[:-1])
