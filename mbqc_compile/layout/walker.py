"""Walk a circuit along wires of vertices, keeping single-qudit gates pending until they matter.

Measuring a wire's vertex in the y-type basis of weight k applies S^-k and then F. Each wire's logical state
is its `pending` gate applied to the physical one, so the bases are chosen only when a CZ, a rotation or a
measurement needs the two Z axes to agree.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import replace
from functools import lru_cache

import numpy as np

from mbqc_compile.algebra import field, gates
from mbqc_compile.algebra.jit import Array
from mbqc_compile.algebra.local import IDENTITY, LocalGate, compose, from_word, primitive
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.network import Network
from mbqc_compile.model.scheme import Scheme


@lru_cache(maxsize=1 << 16)
def after_step(pending: LocalGate, weight: int, d: int) -> LocalGate:
    """Each row (x, z) of the pending gate becomes (weight · x − z, x)."""
    return compose(from_word([(gates.F, 3), (gates.S, weight)], d), pending, d)


def weight_for(x: int, z: int, target: int, d: int) -> int:
    """The weight that makes the x entry of a row (x, z) into `target`, or 0 if the weight has no say."""
    return (target + z) * pow(x, -1, d) % d if x else 0


@lru_cache(maxsize=1 << 16)
def steps_to_z_axis(pending: LocalGate, steps: int, d: int) -> tuple[int, ...] | None:
    """The weights of exactly `steps` measurements after which the pending gate keeps the Z axis."""
    weights = []
    for left in range(steps, 0, -1):
        aligning = weight_for(pending.zx, pending.zz, 0, d)
        weights.append(aligning if left == 1 else int(left == 2 and pending.zx != 0 and aligning == 0))
        pending = after_step(pending, weights[-1], d)
    return tuple(weights) if pending.keeps_z_axis else None


class Walker(ABC):
    """The part that the lattice and the bare wires share. Subclasses say where vertices go."""

    def __init__(self, circuit: Circuit, wire_of: list[int]) -> None:
        self.circuit, self.d, self.wire_of = circuit, circuit.d, wire_of
        self.pending = [IDENTITY] * circuit.wires
        # A wire that is not running holds |0>, and has no vertex until a gate needs one.
        self.running = [False] * circuit.wires
        # For a wire whose current vertex is a record or a rotation, that vertex's number among the ends.
        self.claimed: dict[int, int] = {}
        count = circuit.outputs + circuit.records + len(circuit.rotations)
        self.ends, self.end_gates = [-1] * count, [IDENTITY] * count
        self.bases: dict[int, int] = {}

    @abstractmethod
    def vertex(self, wire: int) -> int:
        """The vertex that holds the wire's state now."""

    @abstractmethod
    def move_on(self, wire: int) -> None:
        """Go to the next vertex of the wire."""

    @abstractmethod
    def begin(self, wire: int) -> None:
        """Give the wire a vertex in |+> that is joined to none of its earlier ones."""

    @abstractmethod
    def stop(self, wire: int) -> None:
        """End the wire at its current vertex."""

    @abstractmethod
    def entangle(self, a: int, b: int, weight: int) -> None:
        """Apply CZ^weight to the logical qudits a and b."""

    def walk(self) -> None:
        for op, a, b, w in self.circuit.gates.tolist():
            if op < gates.CZ:
                self.turn(self.wire_of[a], op, w)
            elif op == gates.CZ:
                self.entangle(a, b, w)
            elif op == gates.CX:
                self.turn(self.wire_of[b], gates.F, 1)
                self.entangle(a, b, w)
                self.turn(self.wire_of[b], gates.F, 3)
            elif op == gates.SWAP:
                self.wire_of[a], self.wire_of[b] = self.wire_of[b], self.wire_of[a]
            else:
                self._claim(self.wire_of[a], op, w)

    def start(self, wire: int) -> None:
        if not self.running[wire]:
            self.begin(wire)
            self.running[wire] = True
            self.pending[wire] = compose(primitive(gates.F, 3, self.d), self.pending[wire], self.d)

    def turn(self, wire: int, op: int, w: int) -> None:
        self.pending[wire] = compose(self.pending[wire], primitive(op, w, self.d), self.d)

    def absorb(self, wire: int, op: int, w: int) -> None:
        """Put a gate before the pending one."""
        self.pending[wire] = compose(primitive(op, w % field.phase_order(self.d), self.d), self.pending[wire], self.d)

    def step(self, wire: int, weight: int) -> None:
        if wire in self.claimed:
            end, phase = (
                self.claimed.pop(wire),
                primitive(gates.S, -weight % field.phase_order(self.d), self.d),
            )
            self.end_gates[end] = compose(phase, self.end_gates[end], self.d)
        elif weight:
            self.bases[self.vertex(wire)] = weight
        self.pending[wire] = after_step(self.pending[wire], weight, self.d)
        self.move_on(wire)

    def align(self, wire: int, least: int = 0) -> None:
        """Take the fewest steps, but `least` or more, after which the Z axes agree."""
        self.start(wire)
        while (weights := steps_to_z_axis(self.pending[wire], least, self.d)) is None:
            least += 1
        for weight in weights:
            self.step(wire, weight)

    def physical_weight(self, first: int, second: int, weight: int) -> int:
        """Commute CZ^weight through two aligned pending gates, each |q> -> |m·q + s>."""
        a, b = self.pending[first], self.pending[second]
        self.absorb(first, gates.Z, weight * a.zz * b.shift(self.d) % self.d)
        self.absorb(second, gates.Z, weight * b.zz * a.shift(self.d) % self.d)
        return weight * a.zz * b.zz % self.d

    def _claim(self, wire: int, op: int, index: int) -> None:
        self.align(wire, least=wire in self.claimed)
        end = self.circuit.outputs + index + (self.circuit.records if op == gates.ROTATE else 0)
        pending = self.pending[wire]
        self.ends[end] = self.vertex(wire)
        self.end_gates[end] = from_word([(gates.MUL, pending.zz), (gates.X, pending.shift(self.d))], self.d)
        if op == gates.RESET:
            self.stop(wire)
            self.running[wire], self.pending[wire] = False, IDENTITY
            return
        self.claimed[wire] = end
        if op == gates.MEASURE:
            # At once, so that the record precedes every gate that it controls.
            self.step(wire, 0)

    def scheme(self, network: Network, inputs: list[int], bases: Array) -> Scheme:
        """The result, once every output wire is at its last vertex."""
        for q in range(self.circuit.outputs):
            self.ends[q], self.end_gates[q] = self.vertex(self.wire_of[q]), self.pending[self.wire_of[q]]
        bases[list(self.bases)] = list(self.bases.values())
        plain = Scheme.plain(network, np.array(inputs, np.int64), np.array(self.ends, np.int64))
        return replace(plain, bases=bases, gates=tuple(self.end_gates)).with_classical_part(self.circuit)
