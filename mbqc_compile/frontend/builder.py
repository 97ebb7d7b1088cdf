"""Collects the gates that a reader finds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.frame import Frame
from mbqc_compile.frontend.conditions import FALSE, TRUE, Conditions
from mbqc_compile.frontend.expansion import expand_uses
from mbqc_compile.frontend.records import assign_slots
from mbqc_compile.frontend.template import Template
from mbqc_compile.model.angles import DEFAULT_TOLERANCE, Angle, Condition, Rotation, Symbol, controlling_records
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.readout import UNWRITTEN, Readout
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.limits import enforce

_FLIP, _COPY = Template(1, [(gates.X, 0, 0, 1)]), Template(2, [(gates.CX, 0, 1, 1)])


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
    """Measurements are numbered as they come, and a template's use takes one row. `finish` resolves both."""

    def __init__(self, wires: int, d: int = 2) -> None:
        enforce("qubits", wires, "The circuit")
        self.wires, self.d = wires, d
        self.flat: list[int] = []
        self.conditions = Conditions()
        self._chunks: list[Array] = []
        self._rotations: list[Rotation] = []
        self._templates: list[Template] = []
        self._uses: dict[int, tuple[int, int]] = {}
        self._operands: list[int] = []
        self.measurements = self._spare_wires = 0

    def add_array(self, gate_list: Array, measurements: int = 0) -> None:
        """`measurements` counts its MEASURE and RESET rows."""
        if self.flat:
            self._chunks.append(np.array(self.flat, np.int32).reshape(-1, 4))
            self.flat.clear()
        self._chunks.append(gate_list)
        self.measurements += measurements

    def add(self, rows: Sequence[gates.Gate]) -> None:
        for row in rows:
            self.flat += row

    def measure(self, q: int, op: int = gates.MEASURE) -> int:
        self.flat += (op, q, q, 0)
        self.measurements += 1
        return self.measurements - 1

    def reset(self, q: int, condition: int = TRUE) -> None:
        if condition == TRUE:
            self.measure(q, gates.RESET)
        else:
            self.apply(_FLIP, [q], self.measure_if(q, condition))

    def measure_if(self, q: int, condition: int) -> int:
        """Measure only where the condition holds. The result is a function that is 0 elsewhere."""
        self.apply(_COPY, [q, self.wires], condition)
        return self.conditions.result(self._read_spare_wire())

    def as_measurement(self, function: int) -> tuple[int, int]:
        """A measurement, or UNWRITTEN, and a constant, whose sum modulo 2 is the function."""
        parity = self.conditions.parity(function)
        if parity is not None and len(parity[0]) < 2:
            return next(iter(parity[0]), UNWRITTEN), parity[1]
        self.apply(_FLIP, [self.wires], function)
        return self._read_spare_wire(), 0

    def spare_wire(self) -> int:
        """One wire past the circuit's own, which is in |0> between uses."""
        self._spare_wires = 1
        return self.wires

    def _read_spare_wire(self) -> int:
        return self.measure(self.spare_wire(), gates.RESET)

    def _rotate(self, q: int, rotation: Rotation) -> None:
        self.flat += (gates.ROTATE, q, q, len(self._rotations))
        self._rotations.append(rotation)

    def use(self, template: Template, wires: Sequence[int]) -> gates.Gate:
        """One row that stands for the template on these wires, however often it is added."""
        if len(template.rows) == 1 and not template.angles:
            op, a, b, w = template.rows[0]
            return op, wires[a], wires[b], w
        if id(template) not in self._uses:
            self._uses[id(template)] = -1 - len(self._templates), len(self._rotations)
            self._templates.append(template)
            self._rotations += map(Rotation, template.angles)
        (code, first_rotation), first_operand = self._uses[id(template)], len(self._operands)
        self._operands += wires
        return code, first_operand, first_operand, first_rotation

    def apply(self, template: Template, wires: Sequence[int], condition: int = TRUE) -> None:
        if condition == TRUE:
            self.flat += self.use(template, wires)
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
        if (paulis := _as_paulis(tuple(cliffords), template.wires)) is not None:
            for op, q in paulis:
                self._conditional_pauli(op, wires[q], condition)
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
        if self._templates:
            rows = expand_uses(rows, self._templates, self._operands)
        enforce("gates", len(rows), "The circuit")
        enforce("bits", len(readout.sources), "The circuit")
        distinct, records, n = self._rotations, 0, self.wires
        if self.measurements:
            # The entry after the last measurement stands for UNWRITTEN.
            is_read, is_controlling = np.zeros((2, self.measurements + 1), bool)
            is_read[list(readout.sources)] = is_controlling[list(controlling_records(distinct))] = True
            rows, slot_array = assign_slots(rows, n, is_read, is_controlling)
            slots, records = [*slot_array.tolist(), UNWRITTEN], int(np.count_nonzero(rows[:, 0] > gates.ROTATE))
            readout = replace(readout, sources=tuple(map(slots.__getitem__, readout.sources)))
            distinct = [
                Rotation(angle, tuple(tuple((slots[m] - n, v) for m, v in cube) for cube in condition))
                for angle, condition in distinct
            ]
        rotations: tuple[Rotation, ...] = ()
        if distinct:
            turning = np.flatnonzero(rows[:, 0] == gates.ROTATE)
            rotations = tuple(map(distinct.__getitem__, rows[turning, 3].tolist()))
            rows[turning, 3] = np.arange(len(turning))
        return Circuit(
            self.d, n + self._spare_wires, n, n, gates.gate_array(rows), rotations, records, readout, symbols
        )


@lru_cache(maxsize=256)
def _as_paulis(cliffords: tuple[gates.Gate, ...], wires: int) -> list[tuple[int, int]] | None:
    """(X or Z, wire) for each factor, if the gates are a product of Paulis."""
    rows = Frame.of(gates.gate_array(cliffords), wires, 2).rows
    if not np.array_equal(rows.vectors, np.eye(2 * wires)):
        return None
    return [(gates.Z if row < wires else gates.X, row % wires) for row in np.flatnonzero(rows.phase).tolist()]
