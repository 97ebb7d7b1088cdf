"""Fuse the rotations of a circuit whose qubits start in a known state.

A group of rotations that adds up to a Clifford gate leaves the state known, so the next group may do the same, as
Toffoli gates on |0> do. Each such step shows in the graph only after the one before has been taken.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import compress, count

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.gates import ROTATE
from mbqc_compile.model.angles import ALWAYS, Rotation
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.reduction.read_off import canonical_gates
from mbqc_compile.reduction.sparse_graph import sparse_graph
from mbqc_compile.reduction.twins import fused_rotations
from mbqc_compile.support.arrays import Array

# After so many passes over a circuit with so many rotations, its beginning is fused alone, a few at a time.
_PASSES_BEFORE_PIECES, _LEAST_ROTATIONS_FOR_PIECES = 4, 1000
_ROTATIONS_PER_PIECE = 64


def fused_graph(circuit: Circuit, tolerance: float) -> tuple[Circuit, Scheme]:
    """The circuit once no rotation has a twin or is a Clifford gate, and its graph."""
    passes = count(1)
    while True:
        scheme = sparse_graph(circuit)
        fused = fused_rotations(scheme, tolerance)
        if all(rotation.clifford_power is None for rotation in fused):
            return circuit, scheme
        circuit = _with_rotations(circuit, fused)
        if next(passes) == _PASSES_BEFORE_PIECES and len(circuit.rotations) > _LEAST_ROTATIONS_FOR_PIECES:
            circuit = _fused_in_pieces(circuit, tolerance)


def _with_rotations(circuit: Circuit, rotations: tuple[Rotation, ...]) -> Circuit:
    """Give these to the rotations that are no feedback, and make each Clifford one a phase gate."""
    new = iter(rotations)
    every = [old if old.feedback else next(new) for old in circuit.rotations]
    powers = np.array([-1 if (power := r.clifford_power) is None else power for r in every])
    table = circuit.gates.copy()
    at = np.flatnonzero(table[:, 0] == ROTATE)
    numbers = table[at, 3]
    table[at, 0] = np.where(powers < 0, ROTATE, gates.S)[numbers]
    table[at, 3] = np.where(powers < 0, np.cumsum(powers < 0) - 1, powers)[numbers]
    return replace(circuit, gates=gates.gate_array(table), rotations=tuple(compress(every, powers < 0)))


def _followed_by(first: Circuit, rows: Array, source: Circuit) -> Circuit:
    """Append some of the gates of `source`, and number their rotations on from those of `first`."""
    rows = rows.copy()
    turning = rows[:, 0] == ROTATE
    added = tuple(source.rotations[k] for k in rows[turning, 3].tolist())
    rows[turning, 3] = len(first.rotations) + np.arange(len(added))
    return replace(first, gates=gates.join([first.gates, rows]), rotations=first.rotations + added)


def _fused_in_pieces(circuit: Circuit, tolerance: float) -> Circuit:
    """Twins in a beginning of the circuit are twins in all of it. Go on for as long as few rotations are left."""
    table, wires, done = circuit.gates, circuit.wires, 0
    at = np.flatnonzero(table[:, 0] == ROTATE)
    start = replace(Circuit.unitary(table[:0], wires), inputs=circuit.inputs)
    for stop in at[_ROTATIONS_PER_PIECE::_ROTATIONS_PER_PIECE].tolist():
        longer = _followed_by(start, table[done:stop], circuit)
        reads = longer.gates[longer.gates[:, 0] > ROTATE, 3]
        is_plain = all(r.condition == ALWAYS for r in longer.rotations) and reads.max(initial=-1) == len(reads) - 1
        if not is_plain or len(start.rotations) > _LEAST_ROTATIONS_FOR_PIECES // 4:
            break
        start, done = fused_graph(replace(longer, records=len(reads)), tolerance)[0], stop
        start = replace(start, gates=_shortened(start.gates, wires))
    whole = _followed_by(start, table[done:], circuit)
    return replace(circuit, gates=whole.gates, rotations=whole.rotations)


def _shortened(table: Array, wires: int) -> Array:
    """Rewrite the longest run of Clifford gates, if that has grown far past what any Clifford gate needs."""
    bounds = np.concatenate([[-1], np.flatnonzero(table[:, 0] >= ROTATE), [len(table)]])
    longest = np.diff(bounds).argmax()
    first, stop = bounds[longest] + 1, bounds[longest + 1]
    if stop - first < 4 * wires**2 + 4000:
        return table
    return gates.join([table[:first], canonical_gates(table[first:stop], wires, 2), table[stop:]])
