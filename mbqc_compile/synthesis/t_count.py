"""Lower the number of rotations by odd multiples of π/4, exactly and without ancillas."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.gates import ROTATE
from mbqc_compile.algebra.jit import Array, kernel
from mbqc_compile.model.angles import ALWAYS, DEFAULT_TOLERANCE, Angle, Rotation
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.reduction.merging import merge_rotations
from mbqc_compile.reduction.rotation_form import RotationForm, signs_of, y_counts
from mbqc_compile.support.progress import report
from mbqc_compile.synthesis.clifford import SynthesisOptions
from mbqc_compile.synthesis.commuting_sets import EIGHTHS, NUMBER, PHASE, Rotations, sweep
from mbqc_compile.synthesis.parities import FEWEST_REDUCIBLE, Search
from mbqc_compile.synthesis.unitary import Stretch, sum_of

_ROTATIONS_PER_WINDOW = 1100


def fewer_rotations(stretch: Stretch, options: SynthesisOptions, tolerance: float = DEFAULT_TOLERANCE) -> Stretch:
    """The same unitary, global phase included, with at most as many rotations as merging leaves."""
    merged = stretch.merged(tolerance)
    circuit = Circuit.unitary(merged.gates, merged.wires)
    shorter, phase = _shorten_windows(replace(circuit, rotations=tuple(map(Rotation, merged.angles))), options)
    angles = tuple(rotation.angle for rotation in shorter.rotations)
    if len(angles) == len(merged.angles):
        return merged
    return Stretch(merged.wires, shorter.gates, angles, merged.phase + phase).merged(tolerance)


def with_fewer_rotations(circuit: Circuit, options: SynthesisOptions, tolerance: float = DEFAULT_TOLERANCE) -> Circuit:
    """The same circuit up to a global phase. Measurements, resets and conditions stay, in their order."""
    merged = merge_rotations(circuit, tolerance)
    shorter, _ = _shorten_windows(merged, options)
    return merged if shorter is merged else merge_rotations(shorter, tolerance)


def _eighths(angle: Angle) -> int:
    """k for an odd multiple k of π/4, and otherwise 0."""
    return int(4 * angle.half_turns) % 8 if not angle.terms and 4 * angle.half_turns % 2 == 1 else 0


@kernel
def _assign_stages(gate_list: Array, is_classical: Array, reached: Array, stages: Array) -> None:
    """Give each gate the earliest stage that its wires allow: odd for classical gates, which keep their order."""
    latest = 1
    for index in range(len(gate_list)):
        a, b = gate_list[index, 1], gate_list[index, 2]
        stage = max(reached[a], reached[b])
        if is_classical[index]:
            stage = latest = max(latest, stage | 1)
        else:
            stage += stage & 1
        stages[index] = reached[a] = reached[b] = stage


def _windows(circuit: Circuit) -> list[tuple[Array, bool]]:
    """The gates in consecutive pieces, each with whether it is unitary."""
    gate_list = gates.gate_array(circuit.gates)
    is_classical, turning = gate_list[:, 0] > ROTATE, np.flatnonzero(gate_list[:, 0] == ROTATE)
    is_classical[turning] = [circuit.rotations[w].condition != ALWAYS for w in gate_list[turning, 3].tolist()]
    stages = np.zeros(len(gate_list), np.int64)
    if is_classical.any():
        _assign_stages(gate_list, is_classical, np.zeros(circuit.wires, np.int64), stages)
    order = np.argsort(stages, kind="stable")
    windows = []
    for rows in np.split(order, np.flatnonzero(np.diff(stages[order])) + 1):
        turning = np.flatnonzero(gate_list[rows, 0] == ROTATE)
        count = -(-len(turning) // _ROTATIONS_PER_WINDOW)
        cuts = [turning[k * len(turning) // count] for k in range(1, count)]
        windows += [(gate_list[part], not is_classical[part[0]]) for part in np.split(rows, cuts)]
    return windows


def _shorten_windows(circuit: Circuit, options: SynthesisOptions) -> tuple[Circuit, Angle]:
    """A circuit and the φ for which exp(iφ) times it is the given one, which is returned itself if nothing is found."""
    eighths = np.array([_eighths(rotation.angle) for rotation in circuit.rotations], np.int64)
    total = np.count_nonzero(eighths)
    if circuit.d != 2 or total < FEWEST_REDUCIBLE:
        return circuit, Angle()
    windows, bits = _windows(circuit), np.random.PCG64(options.seed)
    rotations, parts, phases = list(circuit.rotations), [], []
    for done, (rows, is_unitary) in enumerate(windows):
        report(done, len(windows), "Lowering the T count")
        numbers = rows[rows[:, 0] == ROTATE, 3]
        if is_unitary and np.count_nonzero(eighths[numbers]) >= FEWEST_REDUCIBLE:
            wires = np.unique(rows[:, 1:3])
            local = gates.relabel(rows, np.searchsorted(wires, np.arange(circuit.wires)))
            form = RotationForm.of(local, len(wires))
            labels = np.column_stack([(y_counts(form.axes) + 2 * form.signs) % 4, eighths[numbers], numbers])
            found = _search(Rotations(form.axes.copy(), labels), bits, options.effort)
            if len(found) < len(form):
                written = _write(found, circuit.rotations, local[local[:, 0] != ROTATE], len(wires))
                rows = gates.relabel(written.gates, wires).copy()
                rows[rows[:, 0] == ROTATE, 3] += len(rotations)
                rotations += map(Rotation, written.angles)
                phases.append(written.phase)
        parts.append(rows)
    report(len(windows), len(windows), "Lowering the T count")
    if not phases:
        return circuit, Angle()
    gate_list = np.concatenate(parts)
    turning = np.flatnonzero(gate_list[:, 0] == ROTATE)
    used = tuple(rotations[w] for w in gate_list[turning, 3].tolist())
    gate_list[turning, 3] = np.arange(len(turning))
    return replace(circuit, gates=gates.gate_array(gate_list), rotations=used), sum_of(phases)


def _search(given: Rotations, bits: np.random.PCG64, effort: int) -> Rotations:
    search, settled = Search(bits, 2e6 * len(given) * 5 ** (effort - 1)), set[bytes]()
    for _ in range(2 + 2 * effort):
        given = sweep(sweep(given, search, settled).inverse(), search, settled).inverse()
    return given


def _write(found: Rotations, known: tuple[Rotation, ...], skeleton: Array, wires: int) -> Stretch:
    axes, labels = found.in_one_table()
    angles = [
        Angle(eighths / 4).snapped(0) if eighths else known[number].angle
        for eighths, number in labels[:, [EIGHTHS, NUMBER]].tolist()
    ]
    return Stretch.of_axes(axes, signs_of(axes, labels[:, PHASE]), angles, skeleton, wires, Angle(found.eighths / 4))
