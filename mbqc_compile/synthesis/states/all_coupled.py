"""Choose and run the searches for a stabilizer state or an encoder, with all wires coupled."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.cliffords.local_gates import Synthesised
from mbqc_compile.synthesis.options import SynthesisOptions
from mbqc_compile.synthesis.states.css import CssSide, css_sides, fewest_ones_first
from mbqc_compile.synthesis.states.isometry import MOVE_GATES, Isometry, circuit_of
from mbqc_compile.synthesis.states.light_stabilizers import Peeling, lightest_first

# By effort. A trial of either search costs about n³.
_WORK = (0, 2e5, 3e7)
_MOST_TRIALS = (1, 12, 400)
_CSS_WORK = (0, 6e7, 1e9)
_MOST_CSS_TRIALS = (1, 400, 4000)
_WORK_PER_WIRE = (2000, 20_000, 300_000)

_DECAYS = (0.35, 0.2, 0.5, 0.7, 0.35)
# The price of a layer, in gates. With the cost "count" it only breaks ties.
_HASTES = {"depth": (0.5, 1e-3, 0.2, 0.9), "error": (0.1, 1e-3, 0.4)}
_TIE_BREAKING = (1e-3, 0.0)
# Checks with more ones than this for each gate of the bound are too dense to be worth a trial.
_HOPELESS = 6

# Disentangling gates, and about how many more bring the inputs to their wires.
_Trial = tuple[Array, int]


def price_of(gate_list: Array, options: SynthesisOptions) -> tuple[float, ...]:
    """The options' price, with ties broken by depth: a state has many circuits of one size."""
    *price, length = options.price(gate_list)
    return (*price, gates.two_qudit_depth(gate_list), length)


def _hastes(options: SynthesisOptions) -> tuple[float, ...]:
    return _HASTES.get(options.cost, _TIE_BREAKING)


def _trial_count(work: float, most: int, wires: int, options: SynthesisOptions) -> int:
    least = len(_hastes(options)) if options.effort and options.cost in _HASTES else 1
    return max(least, int(min(work / wires**3, most, options.effort**3 * wires**2 // 2)))


def _general_trials(target: Isometry, options: SynthesisOptions) -> Iterator[_Trial]:
    effort, hastes = options.effort, _hastes(options)
    for index in range(_trial_count(_WORK[effort], _MOST_TRIALS[effort], target.wires, options)):
        peeling = Peeling(_DECAYS[index % len(_DECAYS)], hastes[index % len(hastes)], _WORK_PER_WIRE[effort])
        yield lightest_first(target, peeling, options.permute, options.seed << 16 | index), 0


def _css_trials(side: CssSide, target: Isometry, options: SynthesisOptions, bound: int) -> Iterator[_Trial]:
    effort, hastes = options.effort, _hastes(options)
    for index in range(_trial_count(_CSS_WORK[effort], _MOST_CSS_TRIALS[effort], target.wires, options)):
        if found := fewest_ones_first(side, hastes[index % len(hastes)], options.seed << 16 | index, bound):
            moved = 0 if options.permute else int(np.count_nonzero(found[1] != target.inputs))
            yield found[0], MOVE_GATES * moved


def _is_forest(disentangling: Array) -> bool:
    """Whether each gate joins two parts, so that no circuit has fewer."""
    part: dict[int, set[int]] = {}
    for a, b in (disentangling >> 2).tolist():
        small, large = sorted((part.setdefault(a, {a}), part.setdefault(b, {b})), key=len)
        if small is large:
            return False
        large |= small
        part.update(dict.fromkeys(small, large))
    return True


def _best(trials: Iterable[_Trial], options: SynthesisOptions) -> list[Array]:
    """The best trial, if there is any."""
    best: list[Array] = []
    lowest: tuple[float, ...] = (np.inf,)
    for index, (found, extra) in enumerate(trials):
        pairs = np.vstack([np.tile((0, 1), (extra, 1)), found[::-1] >> 2])
        if (price := price_of(gates.layer(gates.CZ, *pairs.T), options)) < lowest:
            best, lowest = [found], price
        if index >= len(_hastes(options)) and not extra and _is_forest(best[0]):
            break
    return best


def synthesise_isometry(target: Isometry, options: SynthesisOptions) -> Synthesised:
    """A circuit for the target, with its signs."""
    if not len(target.stabilizers):
        return circuit_of(np.zeros((0, 2), np.int64), target, options)
    candidates = _best(_general_trials(target, options), options)
    bound = 2 * len(candidates[0]) + len(target.inputs) ** 2
    if len(target.inputs) or not _is_forest(candidates[0]):
        for side in css_sides(target):
            if np.count_nonzero(side.checks) <= _HOPELESS * bound:
                candidates += _best(_css_trials(side, target, options, bound), options)
    circuits = (circuit_of(found, target, options) for found in reversed(candidates))
    return min(circuits, key=lambda circuit: price_of(circuit.gates, options))
