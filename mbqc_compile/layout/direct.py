"""A circuit on a full lattice, gate by gate.

Wires run along the even rows. The odd rows are measured in Z, but for bridges: a site there measured in a
y-type basis applies CZ to the wires above and below it. Distant qudits swap towards each other and stay.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import count

import numpy as np

from mbqc_compile.algebra import field, gates
from mbqc_compile.algebra.local import IDENTITY, LocalGate, compose, from_word
from mbqc_compile.layout.walk_kernels import planned_steps
from mbqc_compile.layout.walk_state import LINKED, STEP, STOPPED
from mbqc_compile.layout.walker import Walker
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.network import Network
from mbqc_compile.model.scheme import Z_BASIS, Scheme
from mbqc_compile.support.arrays import Array


def _weight_for(x: int, z: int, target: int, d: int) -> int:
    """A step makes each row (x, z) of the pending gate into (weight · x − z, x). This makes that x the target."""
    return (target + z) * pow(x, -1, d) % d if x else 0


@lru_cache(maxsize=1 << 16)
def _steps_to_pauli(pending: LocalGate, steps: int, d: int) -> tuple[int, ...] | None:
    """The weights of exactly `steps` measurements after which only a Weyl operator is pending."""
    weights = []
    for left in range(steps, 0, -1):
        if left == 1:
            weights.append(_weight_for(pending.zx, pending.zz, 0, d))
        else:
            weights.append(_weight_for(pending.xx, pending.xz, {2: 0, 3: -1}.get(left, 1), d) if left <= 4 else 0)
        pending = compose(from_word([(gates.F, 3), (gates.S, weights[-1])], d), pending, d)
    return tuple(weights) if pending._replace(xp=0, zp=0) == IDENTITY else None


def _finish(walker: Walker) -> int:
    """Bring every output to one last column, and return the number of columns."""
    outputs, wires = walker.outputs, walker.wires
    closed = wires.column[field.others(len(wires.column), outputs)] - 2
    earliest = max([1, *closed.tolist(), *(wires.column[outputs] + (wires.claimed[outputs] >= 0)).tolist()])
    places = list(zip(map(walker.pending, outputs.tolist()), wires.column[outputs].tolist()))
    for last in count(earliest):
        plans = [_steps_to_pauli(pending, planned_steps(last - column), walker.d) for pending, column in places]
        if None not in plans:
            break
    steps = (
        (STEP, wire, (last - column - len(plan)) * (k == 0), weight)
        for wire, (_, column), plan in zip(outputs.tolist(), places, plans)
        if plan
        for k, weight in enumerate(plan)
    )
    walker.follow(gates.gate_array(steps))
    return last + 1


@dataclass(frozen=True)
class DirectLayout:
    """A finished walk, whose size is known before its sites take any memory."""

    walker: Walker
    rows: int
    columns: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    def scheme(self) -> Scheme:
        walker, rows = self.walker, self.rows
        network = Network.lattice(rows, self.columns, walker.d)
        bases = np.zeros((self.columns, rows), np.int64)
        bases[:, 1::2] = Z_BASIS
        for wire in field.others(walker.circuit.wires, walker.outputs).tolist():
            bases[walker.wires.column[wire] :, 2 * wire] = Z_BASIS
        kinds, wires, columns, weights, *_ = walker.log
        # The site after the last vertex of a wire cuts it off from the next.
        columns, weights = columns + (kinds == STOPPED), np.where(kinds == STOPPED, Z_BASIS, weights)
        inside = columns < self.columns
        bases[columns[inside], (2 * wires + (kinds == LINKED))[inside]] = weights[inside]
        scheme = walker.scheme(network, bases.ravel(), lambda wire, column: column * rows + 2 * wire)
        return replace(scheme, lattice_rows=rows)


def _row_orders(circuit: Circuit) -> list[Array]:
    """The circuit's own order of wires, and one that keeps interacting qudits close."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    n, pairs = circuit.wires, circuit.gates[np.isin(circuit.gates[:, 0], (gates.CZ, gates.CX)), 1:3]
    orders = [np.arange(n)]
    if len(pairs) and np.abs(pairs[:, 0] - pairs[:, 1]).max() > 1:
        interactions = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(n, n)).tocsr()
        orders.append(np.argsort(reverse_cuthill_mckee(interactions + interactions.T, True)))
        orders.sort(key=lambda order: np.abs(np.diff(order[pairs])).sum())
    return orders


def direct_layout(versions: Iterable[Circuit], most_sites: int) -> DirectLayout | None:
    """The smallest for any of these circuits, or None as soon as each is known to need more than `most_sites`."""
    best = None
    for circuit in versions:
        rows = 2 * circuit.wires - 1
        for order in _row_orders(circuit):
            walker = Walker(circuit, order, most_sites // rows)
            if not walker.is_too_long and rows * (columns := _finish(walker)) <= most_sites:
                best, most_sites = DirectLayout(walker, rows, columns), rows * columns - 1
    return best
