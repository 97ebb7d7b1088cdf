"""Compare two circuits by simulating them: refute on a product state, or prove on Gaussian states."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.checking.cancelling import merged
from mbqc_compile.checking.equality import REFERENCE, SUBJECT, Pair
from mbqc_compile.checking.sparse_states import MOST_WIRES, SparseState, evolved_sparsely
from mbqc_compile.checking.states import evolved, product_state
from mbqc_compile.checking.verdict import Verification, proved, refuted
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.limits import limit

_MOST_AMPLITUDES = 2**22
_ALWAYS_DENSE_WIRES = 13
# Amplitudes times gates, for one input: about half a minute.
_MOST_DENSE_WORK = 2e10
_MOST_MIXED_RESULTS, _MOST_MIXED_WORK = 2**13, 2e9
# A Gaussian state has less than 1 / m² of its mean weight on a given vector with about that probability, and a
# quadratic form in it has less than 1 / m of its norm with at most 2 / m. Each pair is wrong once in 10^8 runs.
_PURE_MARGIN, _PURE_STATES = 100, 2
_MIXED_MARGIN, _MIXED_STATES = 200, 4
_PRODUCT_STATES_FIRST, _PRODUCT_STATES_LAST = 2, 6
_STATES = {"0": (0, 0), "1": (1, 0), "+": (0.5, 0), "-": (0.5, 1), "r": (0.5, 0.5), "l": (0.5, -0.5)}


class _TooLargeError(Exception):
    pass


class _Output(NamedTuple):
    """For each amplitude: a hash of the named results, the values of the kept wires, and those of the others."""

    results: Array
    kept: Array
    hidden: Array
    amplitudes: Array
    dropped: float


class _Simulator:
    """One circuit of a pair: sparsely if that is much smaller, and otherwise densely on the wires that it touches."""

    def __init__(self, pair: Pair, side: int, tolerance: float) -> None:
        circuit, self.inputs, self.kept = pair.circuits[side], pair.inputs, np.uint64(sum(1 << q for q in pair.kept))
        self.results, self.negligible = list(pair.results[side].values()), max(1e-14, 1e-7 * tolerance)
        self.used = np.union1d(np.arange(pair.inputs), circuit.gates[:, 1:3])
        rows = gates.relabel(circuit.gates, np.searchsorted(self.used, np.arange(pair.wires)))
        self.compact, size = replace(circuit, wires=len(self.used), gates=rows), 2 ** len(self.used)
        most = min(_MOST_AMPLITUDES, limit("amplitudes"))
        self.fits = size <= most and size * len(rows) <= _MOST_DENSE_WORK
        self.most_sparse = size // 16 if self.fits else most
        is_dense = self.fits and (len(self.used) <= _ALWAYS_DENSE_WIRES or 2**pair.inputs >= self.most_sparse)
        self.leftover = None if is_dense else merged(circuit, (1 << pair.wires) - (1 << pair.inputs))

    def _state_after(self, state: Array) -> SparseState:
        if self.leftover is not None:
            start = _sparse(state, np.arange(self.inputs))
            if found := evolved_sparsely(self.leftover, start, self.inputs, self.most_sparse, self.negligible):
                return found._replace(dropped=found.dropped + self.leftover.error * float(np.linalg.norm(state)))
            self.leftover = None
        if not self.fits:
            raise _TooLargeError
        return _sparse(evolved(self.compact, state), self.used)

    def __call__(self, state: Array) -> _Output:
        indices, amplitudes, dropped = self._state_after(state)
        sizes = np.abs(amplitudes)
        stays = sizes > self.negligible * sizes.max() / 16
        indices, dropped = indices[stays], dropped + float(np.linalg.norm(sizes[~stays]))
        results = np.zeros(len(indices), np.int64)
        for (wires, flip), mark in zip(self.results, np.random.default_rng(0).integers(2**63, size=len(self.results))):
            results ^= (np.bitwise_count(indices & np.uint64(wires)) & 1 ^ flip) * mark
        return _Output(results, indices & self.kept, indices & ~self.kept, amplitudes[stays], dropped)


def _sparse(state: Array, wires: Array) -> SparseState:
    indices = np.zeros(1, np.uint64)
    for wire in wires[::-1].tolist():
        indices = np.concatenate([indices, indices | np.uint64(1 << wire)])
    return SparseState(indices[state != 0], state[state != 0])


def _numbered(mine: Array, theirs: Array) -> tuple[Array, Array, Array]:
    """The distinct values of both arrays, and each entry's place among them."""
    values, places = np.unique(np.concatenate([mine, theirs]), return_inverse=True)
    return values, places[: len(mine)], places[len(mine) :]


class _Branches:
    """The two outputs for one input, split by their named results."""

    def __init__(self, mine: _Output, theirs: _Output) -> None:
        self.outputs, self.dropped = (mine, theirs), mine.dropped + theirs.dropped
        self.results, *self.result_of = _numbered(mine.results, theirs.results)
        self.is_pure = all(map(self._is_pure, self.outputs, self.result_of))

    def _is_pure(self, output: _Output, result_of: Array) -> bool:
        """Whether each result comes with one value of the hidden wires."""
        hidden = np.zeros(len(self.results), np.uint64)
        hidden[result_of] = output.hidden
        return np.array_equal(hidden[result_of], output.hidden)

    def vectors(self) -> tuple[Array, Array, Array]:
        """For pure outputs: both states on the same entries, and the result of each entry."""
        states, *state_of = _numbered(*(output.kept for output in self.outputs))
        entries, *entry_of = _numbered(*(r * len(states) + s for r, s in zip(self.result_of, state_of)))
        mine, theirs = np.zeros((2, len(entries)), complex)
        mine[entry_of[0]], theirs[entry_of[1]] = (output.amplitudes for output in self.outputs)
        return mine, theirs, entries // len(states)

    def phases(self) -> Array:
        """For pure outputs: the phase for each result that brings the subject's state nearest to the reference's."""
        mine, theirs, result = self.vectors()
        overlaps = mine.conj() * theirs
        return np.exp(1j * np.arctan2(np.bincount(result, overlaps.imag), np.bincount(result, overlaps.real)))

    def trace_distance(self) -> float:
        if self.is_pure:
            # The trace norm of aa† − bb† is |a − b| · |a + b|, if a†b is real.
            mine, theirs, result = self.vectors()
            mine *= self.phases()[result]
            minus, plus = (np.bincount(result, np.abs(mine + sign * theirs) ** 2) for sign in (-1, 1))
            return float(np.sqrt(minus * plus).sum() / 2)
        if len(_numbered(*(output.kept for output in self.outputs))[0]) == 1:
            sides = zip(self.outputs, self.result_of)
            mine, theirs = (np.bincount(of, np.abs(side.amplitudes) ** 2, len(self.results)) for side, of in sides)
            return float(np.abs(mine - theirs).sum() / 2)
        if len(self.results) > _MOST_MIXED_RESULTS:
            raise _TooLargeError
        return sum(map(self._mixed_distance, *map(self._by_result, self.result_of)))

    def _by_result(self, result_of: Array) -> list[Array]:
        return np.split(np.argsort(result_of), np.bincount(result_of, minlength=len(self.results)).cumsum()[:-1])

    def _mixed_distance(self, mine: Array, theirs: Array) -> float:
        """Half the trace norm of AA† − BB†, where A and B have a column for each value of the hidden wires."""
        first, second = self.outputs
        states, *rows = _numbered(first.kept[mine], second.kept[theirs])
        left, right = (np.unique(one, return_inverse=True) for one in (first.hidden[mine], second.hidden[theirs]))
        signs = np.repeat([1, -1], [len(left[0]), len(right[0])])
        size = len(states) * len(signs)
        if size > 4 * _MOST_AMPLITUDES or len(self.results) * size * min(len(states), len(signs)) > _MOST_MIXED_WORK:
            raise _TooLargeError
        both = np.zeros((len(states), len(signs)), complex)
        both[rows[0], left[1]] = first.amplitudes[mine]
        both[rows[1], len(left[0]) + right[1]] = second.amplitudes[theirs]
        if len(states) > len(signs):
            both = np.asarray(np.linalg.qr(both, mode="r"))
        return float(np.abs(np.linalg.eigvalsh((both * signs) @ both.conj().T)).sum() / 2)


class _InputSearch:
    def __init__(self, pair: Pair, tolerance: float) -> None:
        self.inputs, self.tolerance, self.rng = pair.inputs, tolerance, np.random.default_rng(0)
        self.simulators = _Simulator(pair, SUBJECT, tolerance), _Simulator(pair, REFERENCE, tolerance)

    def _on(self, state: Array) -> _Branches:
        return _Branches(*(simulate(state) for simulate in self.simulators))

    def _gaussian(self) -> _Branches:
        return self._on(self.rng.normal(size=(2**self.inputs, 2)).view(complex).ravel() / math.sqrt(2))

    def on_zeros(self) -> Verification | None:
        branches = self._on(np.ones(1, complex))
        if (gap := branches.trace_distance()) - branches.dropped > self.tolerance:
            return refuted("|0>", f"on the input |0>, the outputs are {gap:.3g} apart")
        return proved(gap + branches.dropped) if gap + branches.dropped <= self.tolerance else None

    def _product_inputs(self, count: int) -> Iterator[tuple[str, Array]]:
        """Plain ones are easier to read, but only the others show every fault."""
        for _ in range(count // 2):
            labels = self.rng.choice(list(_STATES), self.inputs).tolist()
            yield f"|{''.join(labels)}>", np.array([_STATES[label] for label in labels])
            angles = self.rng.uniform((0.3, -1), (0.7, 1), (self.inputs, 2)).round(2)
            yield " ".join(f"({theta}, {phi})" for theta, phi in angles.tolist()), angles

    def refutation(self, count: int) -> Verification | None:
        for name, angles in self._product_inputs(count):
            branches = self._on(product_state(angles))
            if (gap := branches.trace_distance()) - branches.dropped > self.tolerance:
                return refuted(name, f"on the input {name}, the outputs are {gap:.3g} apart", method="random inputs")
        return None

    def distance(self) -> float:
        """A phase that depends on the results alone cannot be seen. One state fixes those, and others test them."""
        if (first := self._gaussian()).is_pure:
            phases, gaps = first.phases(), list[float]()
            while len(gaps) < _PURE_STATES and (branches := self._gaussian()).is_pure:
                mine, theirs, result = branches.vectors()
                places = np.searchsorted(first.results, branches.results).clip(max=len(phases) - 1)
                gaps.append(float(np.linalg.norm(mine * phases[places][result] - theirs)) + branches.dropped)
            if len(gaps) == _PURE_STATES:
                return _PURE_MARGIN * max(gaps)
        tried = (self._gaussian() for _ in range(_MIXED_STATES))
        return _MIXED_MARGIN * max(one.trace_distance() + 2 ** (1 + self.inputs / 2) * one.dropped for one in tried)


def by_random_inputs(pair: Pair, tolerance: float) -> Verification | None:
    """None if the pair is too large, or too near to the tolerance."""
    if pair.wires > MOST_WIRES or 2**pair.inputs > min(_MOST_AMPLITUDES, limit("amplitudes")):
        return None
    trials = _InputSearch(pair, tolerance)
    try:
        if not pair.inputs:
            return trials.on_zeros()
        if (found := trials.refutation(_PRODUCT_STATES_FIRST)) is not None:
            return found
        if (distance := trials.distance()) <= tolerance:
            return proved(distance, "random inputs")
        return trials.refutation(_PRODUCT_STATES_LAST)
    except _TooLargeError:
        return None
