"""A circuit on a full lattice, gate by gate.

Wires run along the even rows. The odd rows are measured in Z, but for bridges: a site there measured in a
y-type basis applies CZ to the wires above and below it. Distant qudits swap towards each other and stay.
"""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from itertools import count

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.local import IDENTITY, LocalGate, compose
from mbqc_compile.layout.walker import Walker, after_step, steps_to_z_axis, weight_for
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.network import Network
from mbqc_compile.model.scheme import Z_BASIS, Scheme

# Four X measurements are the identity, and any plan fits in four steps.
_PERIOD = 4


class _TooLongError(Exception):
    """The layout has passed the number of sites that it may take."""


@lru_cache(maxsize=1 << 16)
def _steps_to_pauli(pending: LocalGate, steps: int, d: int) -> tuple[int, ...] | None:
    """The weights of exactly `steps` measurements after which only a Weyl operator is pending."""
    weights = []
    for left in range(steps, 0, -1):
        if left == 1:
            weights.append(weight_for(pending.zx, pending.zz, 0, d))
        else:
            weights.append(weight_for(pending.xx, pending.xz, {2: 0, 3: -1}.get(left, 1), d) if left <= 4 else 0)
        pending = after_step(pending, weights[-1], d)
    return tuple(weights) if pending._replace(xp=0, zp=0) == IDENTITY else None


def _without_idling(steps: int) -> int:
    """The steps to plan: the last four matter, and the first may have to leave a claimed vertex."""
    return steps if steps <= _PERIOD else _PERIOD + 1 + (steps - 1) % _PERIOD


class _LatticeWalker(Walker):
    def __init__(self, circuit: Circuit, wire_of: list[int], most_sites: int) -> None:
        super().__init__(circuit, list(wire_of))
        self.rows = 2 * circuit.wires - 1
        self.most_columns = most_sites // self.rows
        self.column = [0] * circuit.wires
        self.next_bridge = [0] * circuit.wires
        self.inputs = [2 * wire for wire in wire_of[: circuit.inputs]]
        for wire in wire_of[: circuit.inputs]:
            self.running[wire] = True

    def vertex(self, wire: int) -> int:
        return self.column[wire] * self.rows + 2 * wire

    def move_on(self, wire: int) -> None:
        self.column[wire] += 1

    def begin(self, wire: int) -> None:
        """The site where `stop` left the wire, or its first, is free already."""

    def stop(self, wire: int) -> None:
        self.bases[self.vertex(wire) + self.rows] = Z_BASIS
        self.column[wire] += 2

    def _advance(self, wire: int, column: int, weights: tuple[int, ...]) -> None:
        """Take these steps, and idle so as to arrive at the column."""
        idle = column - self.column[wire] - len(weights)
        for k, weight in enumerate(weights):
            self.step(wire, weight)
            if k == 0:
                self.column[wire] += idle

    def _bridge(self, upper: int, weight: int) -> None:
        wires = (upper, upper + 1)
        for wire in wires:
            self.start(wire)
        for column in count(max(self.column[upper], self.column[upper + 1], self.next_bridge[upper])):
            first, second = (
                steps_to_z_axis(self.pending[w], _without_idling(column - self.column[w]), self.d) for w in wires
            )
            if first is not None and second is not None:
                break
        if column >= self.most_columns:
            raise _TooLongError
        self._advance(upper, column, first or ())
        self._advance(upper + 1, column, second or ())
        physical = self.physical_weight(*wires, weight)
        self.bases[self.vertex(upper) + 1] = pow(physical, -1, self.d)
        for wire in wires:
            self.absorb(wire, gates.S, -physical)
        # Bridges in neighbouring columns would be joined to each other.
        self.next_bridge[upper] = column + 2

    def _swap(self, upper: int) -> None:
        """Exchange the physical states of two wires, and with them their pending gates."""
        lower = upper + 1
        self.start(upper)
        self.start(lower)
        held = self.pending[upper], self.pending[lower]
        self.pending[upper] = self.pending[lower] = IDENTITY
        for target, weight in ((lower, 1), (upper, self.d - 1), (lower, 1)):
            self.turn(target, gates.F, 1)
            self._bridge(upper, weight)
            self.turn(target, gates.F, 3)
        self.turn(upper, gates.MUL, self.d - 1)
        for wire, gate in zip((lower, upper), held):
            self.pending[wire] = compose(self.pending[wire], gate, self.d)
        a, b = self.wire_of.index(upper), self.wire_of.index(lower)
        self.wire_of[a], self.wire_of[b] = lower, upper

    def entangle(self, a: int, b: int, weight: int) -> None:
        top, bottom = sorted((self.wire_of[a], self.wire_of[b]))
        while bottom - top > 1:
            if max(self.column[top : top + 2]) <= max(self.column[bottom - 1 : bottom + 1]):
                self._swap(top)
                top += 1
            else:
                self._swap(bottom - 1)
                bottom -= 1
        self._bridge(top, weight)

    def finish(self) -> int:
        """Bring every output to one last column, and return the number of columns."""
        wires = self.wire_of[: self.circuit.outputs]
        for wire in wires:
            self.start(wire)
        closed = [self.column[wire] - 2 for wire in self.wire_of[self.circuit.outputs :]]
        for last in count(max([1, *closed, *(self.column[wire] + (wire in self.claimed) for wire in wires)])):
            plans = [_steps_to_pauli(self.pending[w], _without_idling(last - self.column[w]), self.d) for w in wires]
            if None not in plans:
                break
        if last >= self.most_columns:
            raise _TooLongError
        for wire, weights in zip(wires, plans):
            self._advance(wire, last, weights or ())
        return last + 1

    def build(self, columns: int) -> Scheme:
        network = Network.lattice(self.rows, columns, self.d)
        bases = np.zeros((columns, self.rows), np.int64)
        bases[:, 1::2] = Z_BASIS
        for wire in self.wire_of[self.circuit.outputs :]:
            bases[self.column[wire] :, 2 * wire] = Z_BASIS
        self.bases = {vertex: basis for vertex, basis in self.bases.items() if vertex < network.size}
        return replace(self.scheme(network, self.inputs, bases.ravel()), lattice_rows=self.rows)


def _row_orders(circuit: Circuit) -> list[list[int]]:
    """The circuit's own order of wires, and one that keeps interacting qudits close."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    n, pairs = circuit.wires, circuit.gates[np.isin(circuit.gates[:, 0], (gates.CZ, gates.CX)), 1:3]
    orders = [list(range(n))]
    if len(pairs) and np.abs(pairs[:, 0] - pairs[:, 1]).max() > 1:
        interactions = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(n, n)).tocsr()
        orders.append(np.argsort(reverse_cuthill_mckee(interactions + interactions.T, True)).tolist())
        orders.sort(key=lambda order: np.abs(np.diff(np.array(order)[pairs])).sum())
    return orders


def direct_lattice(circuit: Circuit, most_sites: int) -> Scheme | None:
    """The lattice, or None as soon as it is known to need more than `most_sites`."""
    best = None
    for order in _row_orders(circuit):
        walker = _LatticeWalker(circuit, order, most_sites)
        try:
            walker.walk()
            best = walker, walker.finish()
        except _TooLongError:
            continue
        most_sites = walker.rows * best[1] - 1
    return None if best is None else best[0].build(best[1])
