"""Collects the gates that a reader finds, and settles which measurements are final."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.frame import Frame
from mbqc_compile.algebra.jit import Array
from mbqc_compile.frontend.conditions import FALSE, TRUE, Conditions
from mbqc_compile.frontend.template import Template
from mbqc_compile.model.angles import DEFAULT_TOLERANCE, Angle, Condition, Rotation, Symbol, controlling_records
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.readout import UNWRITTEN, Readout
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.limits import enforce


@dataclass(frozen=True)
class ReadOptions:
    tolerance: float = DEFAULT_TOLERANCE
    drop_noise: bool = False

    def refuse_noise(self, name: str) -> None:
        if not self.drop_noise:
            raise MBQCError(
                f"{name} is a noise channel, which no pattern expresses. Remove it, or pass drop_noise=True "
                "(--drop-noise)."
            )


class CircuitBuilder:
    """Measurements are numbered as they come; `finish` turns those numbers into slots."""

    def __init__(self, wires: int, d: int = 2) -> None:
        enforce("qubits", wires, "The circuit")
        self.wires, self.d = wires, d
        self.flat: list[int] = []
        self.conditions = Conditions()
        self._chunks: list[Array] = []
        self._rotations: list[Rotation] = []
        self._measurements = 0

    def add_array(self, gate_list: Array) -> None:
        self._chunks += [np.array(self.flat, np.int32).reshape(-1, 4), gate_list]
        self.flat.clear()

    def add(self, rows: Sequence[gates.Gate]) -> None:
        for row in rows:
            self.flat += row

    def measure(self, q: int, op: int = gates.MEASURE) -> int:
        self.flat += (op, q, q, self._measurements)
        self._measurements += 1
        return self._measurements - 1

    def reset(self, q: int) -> None:
        self.measure(q, gates.RESET)

    def _rotate(self, q: int, rotation: Rotation) -> None:
        self.flat += (gates.ROTATE, q, q, len(self._rotations))
        self._rotations.append(rotation)

    def apply(self, template: Template, wires: Sequence[int], condition: int = TRUE) -> None:
        if condition == TRUE:
            for op, a, b, w in template.rows:
                if op == gates.ROTATE:
                    self._rotate(wires[a], Rotation(template.angles[w]))
                else:
                    self.flat += (op, wires[a], wires[b], w)
        elif condition != FALSE:
            self._apply_conditionally(template, wires, condition)

    def _apply_conditionally(self, template: Template, wires: Sequence[int], condition: int) -> None:
        """Write the gate as rotations, each of which turns only when the condition holds."""
        if self.d != 2:
            raise MBQCError(f"Classical control is for qubits only, not d = {self.d}. Use a SUM or CZ gate.")
        cliffords = [row for row in template.rows if row[0] != gates.ROTATE]
        if template.angles:
            cubes = self.conditions.cubes(condition)
            for op, a, b, w in template.rows:
                if op == gates.ROTATE:
                    self._rotate(wires[a], Rotation(template.angles[w], cubes))
                else:
                    self.flat += (op, wires[a], wires[b], w)
            self.add(gates.relabel(gates.inverted(gates.gate_array(cliffords), 2), wires).tolist())
        rows = Frame.of(gates.gate_array(cliffords), template.wires, 2).rows
        if np.array_equal(rows.vectors, np.eye(2 * template.wires)):
            for row in np.flatnonzero(rows.phase).tolist():
                self._conditional_pauli(
                    gates.Z if row < template.wires else gates.X, wires[row % template.wires], condition
                )
        else:
            cubes = self.conditions.cubes(condition)
            for op, a, b, w in cliffords:
                self._conditional_clifford(op, wires[a], wires[b], w, cubes)

    def _conditional_pauli(self, op: int, q: int, condition: int) -> None:
        """A Pauli that a parity controls splits into one for each record, and so stays Clifford."""
        parity = self.conditions.parity(condition)
        if parity is None:
            self._conditional_clifford(op, q, q, 1, self.conditions.cubes(condition))
            return
        self.add([(op, q, q, 1)] * parity[1])
        for record in parity[0]:
            self._conditional_clifford(op, q, q, 1, (((record, 1),),))

    def _conditional_clifford(self, op: int, a: int, b: int, w: int, cubes: Condition) -> None:
        turn, parity = (gates.F, b, b, 1), (gates.CX, a, b, 1)
        # Each gate is a conjugated phase gate, or a product of simpler gates.
        conjugated = {gates.X: gates.Z, gates.SX: gates.S, gates.CX: gates.CZ}
        products = {
            gates.F: [(gates.S, a, a), (gates.SX, a, a), (gates.S, a, a)],
            gates.Y: [(gates.X, a, a), (gates.Z, a, a)],
            gates.SWAP: [(gates.CX, a, b), (gates.CX, b, a), (gates.CX, a, b)],
            gates.CZ: [(gates.S, a, a), (gates.S, b, b)],
        }
        if op in (gates.S, gates.Z):
            self._rotate(a, Rotation(Angle(w / 2 if op == gates.S else 1.0), cubes))
        elif op in conjugated:
            self.flat += turn
            self._conditional_clifford(conjugated[op], a, b, w, cubes)
            self.flat += turn
        for factor in products.get(op, ()):
            self._conditional_clifford(*factor, 1, cubes)
        if op == gates.CZ:
            self.flat += parity
            self._conditional_clifford(gates.S, b, b, 3, cubes)
            self.flat += parity

    def finish(self, readout: Readout, symbols: tuple[Symbol, ...] = ()) -> Circuit:
        """`readout.sources` holds the numbers that `measure` returned."""
        rows = np.concatenate([*self._chunks, np.array(self.flat, np.int32).reshape(-1, 4)])
        enforce("gates", len(rows), "The circuit")
        enforce("bits", len(readout.sources), "The circuit")
        slots: dict[int, int] = {UNWRITTEN: UNWRITTEN}
        if self._measurements:
            rows = self._assign_slots(rows, set(readout.sources), slots)
        rotations = tuple(
            Rotation(angle, tuple(tuple((slots[m] - self.wires, v) for m, v in cube) for cube in condition))
            for angle, condition in self._rotations
        )
        records = int(np.count_nonzero(rows[:, 0] > gates.ROTATE)) if self._measurements else 0
        readout = replace(readout, sources=tuple(slots[source] for source in readout.sources))
        n = self.wires
        return Circuit(self.d, n, n, n, gates.gate_array(rows), rotations, records, readout, symbols)

    def _assign_slots(self, rows: Array, read: set[int], slots: dict[int, int]) -> Array:
        """Drop final measurements, which read an output, and give each of the others a record."""
        controlling = controlling_records(self._rotations)
        runs = _runs_of_measurements(rows)
        stays = rows[:, 0] <= gates.ROTATE
        records: list[tuple[int, list[int]]] = []
        for wire, indices, is_last in runs:
            # Measurements with no gate between them agree, and so does a reset that follows them.
            numbers, resets = rows[indices, 3].tolist(), rows[indices, 0] == gates.RESET
            if is_last and not resets.any() and read.intersection(numbers) and controlling.isdisjoint(numbers):
                slots.update(dict.fromkeys(numbers, wire))
            else:
                rows[indices[0], 0] = gates.RESET if resets.any() else gates.MEASURE
                records.append((indices[0], numbers))
        for record, (index, numbers) in enumerate(sorted(records)):
            stays[index], rows[index, 3] = True, record
            slots.update(dict.fromkeys(numbers, self.wires + record))
        return rows[stays]


def _runs_of_measurements(rows: Array) -> list[tuple[int, list[int], bool]]:
    """(wire, rows, whether nothing follows) for each run of measurements on a wire, up to a reset."""
    first = int(np.argmax(rows[:, 0] > gates.ROTATE))
    open_runs: dict[int, list[int]] = {}
    runs = []
    for index, (op, a, b, _) in enumerate(rows[first:].tolist(), first):
        if op > gates.ROTATE:
            open_runs.setdefault(a, []).append(index)
        if op != gates.MEASURE and open_runs:
            runs += [(wire, open_runs.pop(wire), False) for wire in {a, b} if wire in open_runs]
    return runs + [(wire, indices, True) for wire, indices in open_runs.items()]
