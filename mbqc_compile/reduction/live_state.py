"""Run a pattern one measurement at a time, on the state vector of the qudits that are alive."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from functools import cache

import numpy as np

from mbqc_compile.algebra import field, gates
from mbqc_compile.algebra.amplitudes import contract, linear_form
from mbqc_compile.algebra.dense import apply_matrix, gate_matrix, root_powers
from mbqc_compile.algebra.flow import BRIDGE, WireOrder
from mbqc_compile.algebra.local import to_word
from mbqc_compile.model.angles import Rotation
from mbqc_compile.model.compensation import compensation
from mbqc_compile.model.scheme import Z_BASIS, Scheme
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError

_IMPOSSIBLE = 1e-20

Word = list[tuple[int, int]]


def collapse(
    branch: Callable[[int], Array], d: int, given: int | None, rng: np.random.Generator, name: Hashable
) -> tuple[int, Array]:
    """An outcome, drawn by the Born rule unless it is given, and the state `branch(outcome)` made a unit vector."""
    rest, found = rng.random(), None
    for outcome in range(d) if given is None else [given]:
        state = branch(outcome)
        probability = np.vdot(state, state).real
        if probability > _IMPOSSIBLE:
            found, rest = (outcome, state, probability), rest - probability
            if rest < 0:
                break
    if found is None:
        raise MBQCError(f"Outcome {given} at vertex {name!r} has probability 0 for this state. Give another, or none.")
    outcome, state, probability = found
    state.view(float)[:] *= 1 / math.sqrt(probability)
    return outcome, state


def turn_of(rotation: Rotation, record: Callable[[int], int]) -> complex:
    """exp(iθ), or 1 if the records fail the rotation's condition."""
    holds = any(all(record(k) == value for k, value in cube) for cube in rotation.condition)
    return complex(np.exp(1j * math.pi * rotation.angle.half_turns * holds))


def _never_alive(scheme: Scheme) -> Array:
    """Measured in Z, a qudit in |+> only leaves powers of Z on its neighbours."""
    absent = scheme.bases == Z_BASIS
    absent[scheme.inputs] = False
    return absent


def most_alive(scheme: Scheme, order: Array) -> int:
    """The most qudits that a `LiveState` holds when it measures in this order."""
    absent, time = _never_alive(scheme), np.full(scheme.size, len(order))
    time[order] = np.arange(len(order))
    born, edges = time.copy(), scheme.network.edges
    for u, v in (edges[~absent[edges].any(axis=1)].T[::step] for step in (1, -1)):
        np.minimum.at(born, u, time[v])
    born[scheme.inputs] = 0
    alive = np.cumsum(np.bincount(born, minlength=len(order) + 1)) - np.arange(1, len(order) + 2)
    return max(int(alive.max()), len(scheme.outputs), len(scheme.inputs))


class LiveState:
    """A qudit comes to life when a neighbour is measured. `live` lists them from the least significant.

    With `correct`, each outcome is undone along the causal flow `along`, or else by the table of byproducts.
    """

    def __init__(self, scheme: Scheme, state: Array, correct: bool, along: WireOrder | None) -> None:
        self.scheme, self.d, self.state, self.live = scheme, scheme.d, state, scheme.inputs.tolist()[::-1]
        self.correct, self.successor = correct, along.successor if correct and along is not None else None
        self.table = compensation(scheme) if correct and along is None else None
        self.end_of = {vertex: end for end, vertex in enumerate(scheme.ends.tolist())}
        self.loops = scheme.effective_loops.tolist()
        self.outcomes = np.zeros(scheme.size, np.int64)
        self.done = [False] * scheme.size
        # The powers of X and Z that each qudit still gets, after its edges and its self-link.
        self.x, self.z = [0] * scheme.size, [0] * scheme.size
        self.matrix = cache(lambda op, w: gate_matrix(op, w, scheme.d))

    def run(self, order: Array, given: dict[int, int], rng: np.random.Generator) -> Array:
        absent = _never_alive(self.scheme)
        for v in np.flatnonzero(absent).tolist():
            self._delete(v, given.get(v, int(rng.integers(self.d))))
        for v in order[~absent[order]].tolist():
            self._measure(v, given.get(v), rng)
        return self._outputs()

    def _delete(self, v: int, outcome: int) -> None:
        self.outcomes[v], self.done[v] = outcome, True
        if self.successor is None:  # along a flow these are undone at once
            for w, weight in self.scheme.network.neighbours(v):
                self.z[w] += weight * outcome

    def _word(self, v: int) -> Word:
        """The gates on a qudit after its edges, with its corrections."""
        d, end = self.d, self.end_of.get(v)
        word = [(gates.S, self.loops[v]), (gates.X, self.x[v] % d), (gates.Z, self.z[v] % d)]
        if end is not None:
            word += to_word(self.scheme.gates[end], d)
        if end is not None and self.table is not None:
            parts = [(gates.X, self.table.x), (gates.Z, self.table.z)][: 1 + (end < self.scheme.slots)]
            outcomes = self.outcomes[self.table.measured]
            word += [(op, -int(field.matmul(part[end : end + 1], outcomes, d)[0]) % d) for op, part in parts]
        return [(op, w) for op, w in word if w]

    def _bra(self, v: int, outcome: int) -> Array:
        scheme, end = self.scheme, self.end_of.get(v, -1)
        if scheme.bases[v] == Z_BASIS or 0 <= end < scheme.slots:
            bra = np.eye(1, self.d, outcome, complex)[0]
        else:
            bra = self.matrix(gates.F, 3)[outcome]
        if end >= scheme.slots:
            bra = bra * [1, turn_of(scheme.rotations[end - scheme.slots], lambda k: self.outcomes[scheme.recorded[k]])]
        for op, w in reversed(self._word(v)):
            bra = bra @ self.matrix(op, w)
        return bra

    def _measure(self, v: int, given: int | None, rng: np.random.Generator) -> None:
        scheme, d, is_alive = self.scheme, self.d, v in self.live
        links = {w: weight for w, weight in scheme.network.neighbours(v) if not self.done[w]}
        stride = d ** self.live.index(v) if is_alive else len(self.state)
        new = [w for w in links if w not in self.live]
        self.live = [w for w in self.live if w != v] + new
        columns = np.empty(d ** len(self.live), np.int32)
        linear_form(np.array([links.get(w, 0) for w in self.live], np.int64), d, columns)
        # Each new qudit is in |+>, and so is v if no neighbour came before it.
        phases = self.matrix(gates.F, 1) * d ** ((is_alive - len(new)) / 2)

        def branch(outcome: int, scale: float = 1.0) -> Array:
            table, result = scale * self._bra(v, outcome)[:, None] * phases, np.empty(len(columns), complex)
            contract(self.state, stride, table if is_alive else table.sum(axis=0, keepdims=True), columns, result)
            return result

        is_record = 0 <= self.end_of.get(v, -1) < scheme.slots
        if self.correct and not is_record:
            # An outcome that can be corrected is uniform, so its branch has a known norm.
            outcome = int(rng.integers(d)) if given is None else given
            self.state = branch(outcome, math.sqrt(d))
        else:
            outcome, self.state = collapse(branch, d, given, rng, scheme.names([v])[0])
        self.outcomes[v], self.done[v] = outcome, True
        if self.successor is not None and not is_record:
            self._undo(v, outcome, int(self.successor[v]))

    def _undo(self, v: int, outcome: int, successor: int) -> None:
        """Outcome p is Z^−p on v, which a power of the successor's stabilizer moves to later vertices."""
        successor = v if successor == BRIDGE else successor
        weights = dict([*self.scheme.network.neighbours(successor), (successor, self.loops[successor])])
        power = outcome * pow(weights[v], -1, self.d)
        self.x[successor] -= power
        for w, weight in weights.items():
            self.z[w] -= power * weight

    def _outputs(self) -> Array:
        d, outputs = self.d, self.scheme.outputs.tolist()
        new = [v for v in outputs if v not in self.live]
        axes = (self.live + new)[::-1]
        tensor = np.tile(self.state / math.sqrt(d ** len(new)), d ** len(new)).reshape((d,) * len(axes))
        digit = dict(zip(axes, np.indices(tensor.shape, sparse=True)))
        for v in outputs:
            self.done[v] = True
            later = [weight * digit[w] for w, weight in self.scheme.network.neighbours(v) if not self.done[w]]
            if later:
                tensor *= root_powers(np.arange(d), d)[sum(later) * digit[v] % d]
        for v in outputs:
            for op, w in self._word(v):
                tensor = apply_matrix(tensor, self.matrix(op, w), [axes.index(v)])
        return tensor.transpose([axes.index(v) for v in outputs]).ravel()
