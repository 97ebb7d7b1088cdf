"""Walk a circuit along wires of vertices, keeping single-qudit gates pending until they matter.

Measuring a wire's vertex in the y-type basis of weight k applies S^-k and then F. Each wire's logical state
is its pending gate applied to the physical one, so the bases are chosen only when a CZ, a rotation or a
measurement needs the two Z axes to agree.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from itertools import repeat

import numpy as np

from mbqc_compile.algebra import field, gates
from mbqc_compile.algebra.local import IDENTITY, LocalGate, compose, primitive
from mbqc_compile.layout.walk_kernels import walk_gates
from mbqc_compile.layout.walk_state import START, Walk, WalkEnds, WalkLog, WalkWires
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.network import Network
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.support.arrays import Array

_LOG_ROWS_PER_CALL = 1 << 16
# A swap is three bridges, each with up to eight steps on either wire.
_MOST_LOG_ROWS_PER_WIRE = 3 * 17


@lru_cache(maxsize=1 << 16)
def _end_gate(d: int, weight: int, *fields: int) -> LocalGate:
    return compose(primitive(gates.S, -weight % field.phase_order(d), d), LocalGate(*fields), d)


class Walker:
    """What the lattice and the bare wires share. Qudit q starts on wire wire_of[q].

    With `most_columns`, only neighbouring wires can be joined, in one column, and the walk stops if it needs more.
    """

    def __init__(self, circuit: Circuit, wire_of: Array, most_columns: int = -1) -> None:
        self.circuit, self.d, self.inputs = circuit, circuit.d, wire_of[: circuit.inputs]
        size, end_count = circuit.wires, circuit.records + len(circuit.rotations)
        pending, (column, next_bridge, qudit) = np.tile(IDENTITY, (size, 1)), np.zeros((3, size), np.int64)
        self.wires = WalkWires(pending, np.zeros(size, bool), np.full(size, -1), column, next_bridge, qudit)
        qudit[wire_of], self.wires.is_running[self.inputs] = np.arange(size), True
        ends = WalkEnds(np.zeros((end_count, len(IDENTITY)), np.int64), *np.zeros((3, end_count), np.int64))
        self._latest = np.empty((len(WalkLog._fields), _LOG_ROWS_PER_CALL + _MOST_LOG_ROWS_PER_WIRE * size), np.int32)
        self._logs = [self._latest[:, :0]]
        log, logged, is_too_long = WalkLog(*self._latest), np.zeros(1, np.int64), np.zeros(1, bool)
        self._walk = Walk(self.wires, wire_of.astype(np.int64), ends, log, logged, is_too_long, self.d, most_columns)
        self.follow(circuit.gates)
        self.follow(gates.layer(START, self.outputs))

    @property
    def outputs(self) -> Array:
        return self._walk.wire_of[: self.circuit.outputs]

    @property
    def is_too_long(self) -> bool:
        return bool(self._walk.is_too_long[0])

    @property
    def log(self) -> WalkLog:
        return WalkLog(*np.hstack(self._logs))

    def pending(self, wire: int) -> LocalGate:
        return LocalGate(*self.wires.pending[wire].tolist())

    def follow(self, gate_list: Array) -> None:
        gate_list, walk = gate_list.copy(), self._walk
        is_local = gate_list[:, 0] < gates.CZ
        keys = gate_list[is_local, 3].astype(np.int64) * gates.CZ + gate_list[is_local, 0]
        keys, gate_list[is_local, 3] = np.unique(keys, return_inverse=True)
        table = [primitive(key % gates.CZ, key // gates.CZ, self.d) for key in keys.tolist()]
        local_gates, index = np.array(table, np.int64).reshape(-1, 6), 0
        while index < len(gate_list) and not self.is_too_long:
            index = walk_gates(walk, gate_list, index, local_gates, self.circuit.records, _LOG_ROWS_PER_CALL)
            self._logs.append(self._latest[:, : walk.logged[0]].copy())
            walk.logged[0] = 0

    def scheme(self, network: Network, bases: Array, vertex: Callable[[Array, Array], Array]) -> Scheme:
        """The result, once every output is at its last vertex. `vertex` numbers them by wire and column."""
        later, outputs = self._walk.ends, self.outputs
        ends = np.concatenate([vertex(outputs, self.wires.column[outputs]), vertex(later.wire, later.column)])
        later_gates = map(_end_gate, repeat(self.d), later.weight.tolist(), *later.gates.T.tolist())
        end_gates = *map(self.pending, outputs.tolist()), *later_gates
        plain = Scheme.plain(network, vertex(self.inputs, np.zeros_like(self.inputs)), ends)
        return replace(plain, bases=bases, gates=end_gates).with_classical_part(self.circuit)
