"""A circuit as wires in time, so that each fault of the pattern equals at most one fault of the circuit.

Single-qubit Clifford gates wait on their wire. A wire takes a step to a new vertex only where a controlled-Z gate
needs another axis, and the edges keep the order of the gates. A fault at a step is then a Pauli error on one qubit,
and a fault at another edge is an error of that gate.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.local import IDENTITY, LocalGate, compose, from_word, primitive, qubit_words
from mbqc_compile.model.angles import Angle, Rotation
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.foliation import Coordinates, Foliation, in_sorted_order
from mbqc_compile.model.network import Network
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.support.arrays import Array

# Those of the source's qubits, and those of its detectors.
SourceCoordinates = tuple[tuple[Coordinates, ...], tuple[Coordinates, ...]]

_UNPREPARED = -1
_HADAMARD, _PAULI_Z = primitive(gates.F, 1, 2), primitive(gates.Z, 1, 2)


@cache
def _step(pending: LocalGate) -> tuple[int, LocalGate]:
    """The basis, X or Y, that leaves a pending gate which keeps the Z axis if one does, and that gate."""
    choices = [(basis, compose(from_word([(gates.F, 1), (gates.S, basis)], 2), pending, 2)) for basis in (0, 1)]
    return next((choice for choice in choices if choice[1].keeps_z_axis), choices[0])


@cache
def _for_reading(pending: LocalGate) -> LocalGate:
    """The shortest gate after which Z is the same operator."""
    return next(gate for gate in qubit_words() if gate[3:] == pending[3:])


@dataclass(slots=True)
class _Wire:
    """The source's qubit is in the state of `vertex`, after the `pending` gate.

    A vertex that is not yet prepared is in |+>, with Z if the record `last_result` is 1.
    """

    vertex: int = _UNPREPARED
    pending: LocalGate = _HADAMARD
    last_result: int | None = None


class _Foliator:
    def __init__(self, circuit: Circuit, qubits: list[int]) -> None:
        self.circuit, self.source_qubits = circuit, qubits
        self.wires = [_Wire(q, IDENTITY) if q < circuit.inputs else _Wire() for q in range(circuit.wires)]
        self.qubits, self.bases = qubits[: circuit.inputs], [0] * circuit.inputs
        self.edges: dict[tuple[int, int], None] = {}
        self.rotations: dict[int, Rotation] = {}
        self.records: dict[int, tuple[int, LocalGate]] = {}

    def follow(self) -> None:
        wires = self.wires
        for op, a, b, w in zip(*self.circuit.gates.T.tolist()):
            if op < gates.CZ:
                self._turn(a, primitive(op, w, 2))
            elif op == gates.CZ:
                self._link(a, b)
            elif op == gates.CX:
                self._turn(b, _HADAMARD)
                self._link(a, b)
                self._turn(b, _HADAMARD)
            elif op == gates.SWAP:
                wires[a], wires[b] = wires[b], wires[a]
            elif op == gates.ROTATE:
                self._rotate(a, self.circuit.rotations[w])
            else:
                self.records[w] = self._end(a), _for_reading(wires[a].pending)
                # A qubit that is used again is prepared anew, so a wrong result is a flip before the measurement.
                wires[a] = _Wire(last_result=w if op == gates.MEASURE else None)

    def _turn(self, q: int, gate: LocalGate) -> None:
        self.wires[q].pending = compose(self.wires[q].pending, gate, 2)

    def _new_vertex(self, q: int) -> int:
        self.qubits.append(self.source_qubits[q])
        self.bases.append(0)
        return len(self.bases) - 1

    def _vertex(self, q: int) -> int:
        wire = self.wires[q]
        if wire.vertex == _UNPREPARED:
            wire.vertex = self._new_vertex(q)
            if wire.last_result is not None:
                self.rotations[wire.vertex] = Rotation(Angle(1.0), (((wire.last_result, 1),),))
        return wire.vertex

    def _take_step(self, q: int) -> None:
        wire, old = self.wires[q], self._vertex(q)
        wire.vertex = self._new_vertex(q)
        self.bases[old], wire.pending = _step(wire.pending)
        self.edges[old, wire.vertex] = None

    def _vertex_along_z(self, q: int) -> int:
        """The wire's vertex, once Z there is the qubit's Z up to a sign."""
        wire = self.wires[q]
        if not wire.pending.keeps_z_axis:
            self._take_step(q)
        return self._vertex(q) if wire.vertex == _UNPREPARED else wire.vertex

    def _link(self, a: int, b: int) -> None:
        u, v = self._vertex_along_z(a), self._vertex_along_z(b)
        if (edge := (u, v) if u < v else (v, u)) in self.edges:
            # A second edge would cancel the first, but the pair may be a flag that catches faults between them.
            self._take_step(b)
            edge = u, self._vertex_along_z(b)
        self.edges[edge] = None
        # An X that waits on one wire leaves Z on the other.
        if self.wires[a].pending.zp:
            self._turn(b, _PAULI_Z)
        if self.wires[b].pending.zp:
            self._turn(a, _PAULI_Z)

    def _rotate(self, q: int, rotation: Rotation) -> None:
        if (power := rotation.clifford_power) is not None:
            self._turn(q, primitive(gates.S, power, 2))
            return
        if self._vertex_along_z(q) in self.rotations:
            self._take_step(q)
        vertex, sign = self._vertex_along_z(q), -1 if self.wires[q].pending.shift(2) else 1
        self.rotations[vertex] = rotation._replace(angle=rotation.angle * sign)

    def _end(self, q: int) -> int:
        """A vertex for the wire's result or output. One that has a rotation is taken."""
        if self._vertex(q) in self.rotations:
            self._take_step(q)
        return self.wires[q].vertex

    def scheme(self, coordinates: SourceCoordinates) -> Scheme:
        circuit = self.circuit
        ends = [(self._end(q), self.wires[q].pending) for q in range(circuit.outputs)]
        ends += [self.records[record] for record in range(circuit.records)]
        ends += [(vertex, primitive(gates.S, -self.bases[vertex] % 4, 2)) for vertex in self.rotations]
        bases, edges = np.array(self.bases, np.int64), np.array(list(self.edges), np.int32).reshape(-1, 2)
        bases[list(self.rotations)] = 0
        return Scheme(
            Network(2, in_sorted_order(edges), np.ones(len(edges), np.int32), np.zeros_like(bases)),
            np.arange(circuit.inputs),
            np.array([vertex for vertex, _ in ends], np.int64),
            bases,
            tuple(gate for _, gate in ends),
            circuit.records,
            tuple(self.rotations.values()),
            circuit.readout,
            circuit.symbols,
            foliation=Foliation(edges, np.array(self.qubits, np.int32), *coordinates),
        )


def foliate(circuit: Circuit, qubits: Array, coordinates: SourceCoordinates) -> Scheme:
    """The foliated scheme of a qubit circuit, whose wire k stands for the source's qubit qubits[k]."""
    foliator = _Foliator(circuit, qubits.tolist())
    foliator.follow()
    return foliator.scheme(coordinates)
