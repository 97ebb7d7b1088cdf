"""Choose and run the searches for one Clifford unitary."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.frame import Frame
from mbqc_compile.algebra.local import word_gates
from mbqc_compile.reduction.graph_form import graph_form
from mbqc_compile.reduction.read_off import read_off
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.cliffords import exact, search
from mbqc_compile.synthesis.cliffords.blocks import to_blocks
from mbqc_compile.synthesis.cliffords.local_gates import Synthesised, gate_with_axes, polish
from mbqc_compile.synthesis.cliffords.permutation import without_permutation
from mbqc_compile.synthesis.cliffords.search import Budget, Peeled
from mbqc_compile.synthesis.options import SynthesisOptions

# By effort. A beam state costs about n^5 table look-ups over a whole search.
_BEAM_WORK = {1: 2.5e8, 2: 5e9}
_MOST_WIDTH = {1: 24, 2: 500}
_SHARPNESS = {1: (0.7,), 2: (0.7, 0.45)}
_MOST_QUBITS_FOR_LAYERS = 128


def _transvections(moves: Array, wires: Array) -> Array:
    """Turn both Paulis to Z, apply CZ and S ⊗ S, and turn back. Up to Paulis, each turn undoes itself."""
    a, b = wires[moves["a"]], wires[moves["b"]]
    turn_of_pauli = np.array([0, gates.F, gates.MUL, gates.SX])
    rows = np.ones((len(a), 7, 4), np.int32)
    rows[:, :, 0] = gates.S
    rows[:, [0, 5], 0], rows[:, [1, 6], 0] = (turn_of_pauli[1 + k][:, None] for k in np.divmod(moves["kind"], 3))
    rows[:, [0, 3, 5], 1:3], rows[:, [1, 4, 6], 1:3] = a[:, None, None], b[:, None, None]
    rows[:, 2, :3] = np.column_stack([np.full(len(a), gates.CZ), a, b])
    return rows.reshape(-1, 4)


def circuit_of(peeled: Peeled) -> Synthesised:
    """The gates, right up to Paulis, that a search has found."""
    wire_of_output = np.argmax(peeled.rest != 0, axis=0)
    blocks = peeled.rest.max(axis=1).tolist()
    middle = (row for q, block in enumerate(blocks) for row in word_gates(gate_with_axes(block & 3, block >> 2), q, 2))
    is_last = peeled.moves["side"] == 1
    opening = _transvections(peeled.moves[~is_last], np.arange(len(blocks)))
    ending = _transvections(peeled.moves[is_last][::-1], wire_of_output)
    return Synthesised(gates.join([opening, gates.gate_array(middle), ending]), wire_of_output)


def _searches(lines: Array, options: SynthesisOptions, budget: Budget) -> Iterator[Callable[[], Peeled | None]]:
    n, effort = len(lines), options.effort
    if n <= exact.MOST_QUBITS:
        yield partial(exact.exact_search, lines, options.permute)
        return
    if width := int(min(_BEAM_WORK[effort] / n**5, _MOST_WIDTH[effort], n**3 // 8 * effort**4)):
        for sharpness in _SHARPNESS[effort]:
            yield partial(search.beam_search, lines, search.potential(n, sharpness), width, budget)
    if options.cost in ("depth", "error") and n <= _MOST_QUBITS_FOR_LAYERS:
        for sharpness in (0.2, 0.4):
            yield partial(search.layer_by_layer, lines, search.potential(n, sharpness), budget)
    yield partial(search.row_by_row, lines, int(np.clip(10 ** (6 + effort) / n**2, 32, 2000)), budget)


def _search_group(lines: Array, options: SynthesisOptions, bound: float) -> Synthesised | None:
    # The seed relabels the qubits, which is what breaks ties.
    order = np.random.default_rng(options.seed).permutation(len(lines)) if options.seed else np.arange(len(lines))
    budget = Budget(bound)
    searches = list(_searches(np.ascontiguousarray(lines[np.ix_(order, order)]), options, budget))
    if options.effort == 2 and len(searches) > 1:
        with ThreadPoolExecutor(2) as pool:
            try:
                results = list(pool.map(lambda run: run(), searches))
            finally:
                budget.moves = -1  # after Ctrl-C, this stops the threads
    else:
        results = [run() for run in searches]
    circuits = [circuit_of(peeled) for peeled in results if peeled is not None]
    if not circuits:
        return None
    gate_list, permutation = min(circuits, key=lambda circuit: options.price(circuit.gates))
    return Synthesised(gates.relabel(gate_list, order), order[permutation][np.argsort(order)])


def _groups(lines: Array, permute: bool) -> Iterator[tuple[Array, Array]]:
    """The inputs and outputs of each independent part."""
    linked = (lines != 0) if permute else (lines != 0) | np.eye(len(lines), dtype=bool)
    left = np.ones(len(lines), bool)
    while left.any():
        inputs, outputs = np.zeros((2, len(lines)), bool)
        new = np.flatnonzero(left)[:1]
        while len(new):
            inputs[new] = True
            reached = linked[new].any(axis=0) & ~outputs
            outputs |= reached
            new = np.flatnonzero(linked[:, reached].any(axis=1) & ~inputs)
        left &= ~inputs
        yield np.flatnonzero(inputs), np.flatnonzero(outputs)


def finish(found: Synthesised, target: Frame, options: SynthesisOptions) -> Synthesised:
    """Tidy gates with the target's signs, and with no permutation unless the options allow one."""
    result, in_place = polish(*found, target), np.arange(target.wires)
    if not options.permute and not np.array_equal(result.permutation, in_place):
        result = polish(without_permutation(*result, options.seed), in_place, target)
    # Carrying the single-qubit gates to the start instead sometimes leaves fewer.
    backwards = polish(*result.inverse(), target.inverse()).inverse()
    return min(result, backwards, key=lambda candidate: len(candidate.gates))


def synthesise_along(target: Frame, edges: list[tuple[int, int]], options: SynthesisOptions) -> Synthesised:
    """A circuit whose two-qubit gates all lie on these edges, which must connect the qubits."""
    from mbqc_compile.synthesis.cliffords.along_edges import search_along

    return polish(*circuit_of(search_along(to_blocks(target.rows.x, target.rows.z), edges, options.permute)), target)


def synthesise(target: Frame, options: SynthesisOptions, bound: float = math.inf) -> Synthesised | None:
    """A circuit for the frame, or None if the search sees that it needs more than `bound` two-qubit gates."""
    permutation = np.arange(target.wires)
    if options.effort == 0:
        return polish(read_off(graph_form(target, target.wires)), permutation, target)
    lines, parts = to_blocks(target.rows.x, target.rows.z), []
    for inputs, outputs in _groups(lines, options.permute):
        found = _search_group(lines[np.ix_(inputs, outputs)], options, bound)
        if found is None:
            return None
        parts.append(gates.relabel(found.gates, inputs))
        permutation[outputs] = inputs[found.permutation]
    return finish(Synthesised(gates.join(parts), permutation), target, options)
