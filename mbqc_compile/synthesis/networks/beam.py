"""Write a list of steps anew, by a beam search that takes one two-qubit gate at a time off its table."""

from __future__ import annotations

import numpy as np

from mbqc_compile.kernels.jit import kernel, popcount
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.network import GATE
from mbqc_compile.synthesis.networks.scoring import (
    FACTOR,
    NOISE,
    OUTPUTS,
    SHARE,
    score_gates,
    weigh_rows,
)
from mbqc_compile.synthesis.networks.table import (
    BLOCKERS,
    DEPTH,
    DIGEST,
    FIXED,
    IDLE,
    LEVELS,
    NODE,
    PARENT,
    REST,
    anticommuting,
    apply_gate,
    code_on,
    emit,
    emit_ready,
    find_spanned,
    load,
    lowest,
    mixed,
    record,
    row_cost,
    support,
    wire_digest,
)
from mbqc_compile.synthesis.networks.workspace import (
    FIRST_LINE,
    LENGTH,
    MOST_WORK,
    RANDOM,
    WORK,
    Workspace,
    random_below,
)

# What a search came to.
FAILED, STALLED, FINISHED = range(3)
_EVEN_BITS = 0x5555555555555555


@kernel
def _begin(
    steps: Array, length: int, wiring: Array, n: int, words: int, tables: Array, costs: Array, axes: Array,
    spanned: Array,
) -> int:  # fmt: skip
    """Make state 0 the table of the outputs before the steps. Fill `axes`, and return the number of rotations."""
    state, alive, span, rotations = 0, 2 * words * n, (2 * n + 63) >> 6, 0
    for k in range(alive + 2 * words + LEVELS + n):
        tables[0, k] = 0
    for k in range(n * words):
        spanned[0, k] = 0
    for row in range(3 * n):
        wire, letter = (row >> 1, 1 + (row & 1)) if row < 2 * n else (row - 2 * n, 3)
        word, bit = row >> 6, 1 << (row & 63)
        tables[0, 2 * words * wire + word] |= bit & -(letter & 1)
        tables[0, 2 * words * wire + words + word] |= bit & -(letter >> 1)
        tables[0, alive + word] |= bit
        spanned[0, wire * words + word] |= bit & -wiring[wire, FIXED]
    for index in range(length):
        rotations += steps[index, 2] != GATE
    line = rotations
    for index in range(length - 1, -1, -1):
        a, b = steps[index, 0], steps[index, 1]
        if steps[index, 2] == GATE:
            apply_gate(tables, state, words, a, b)
            continue
        line -= 1
        axes[line, 0] = steps[index, 2]
        for word in range(span):
            rows = anticommuting(tables, state, words, a, word)
            rows ^= anticommuting(tables, state, words, b, word) if a != b else 0
            rows &= -1 if 2 * n - 64 * word >= 64 else (1 << (2 * n & 63)) - 1
            axes[line, 1 + word], axes[line, 1 + span + word] = rows, rows >> 1 & _EVEN_BITS | (rows & _EVEN_BITS) << 1
    for row in range(3 * n):
        wire = row >> 1 if row < 2 * n else row - 2 * n
        costs[0, row] = row_cost(tables, state, words, row, wiring, n, wire if wiring[wire, FIXED] else -1)
        tables[0, alive + 2 * words + REST] += costs[0, row]
    return rotations


@kernel
def _advance(
    tables: Array, costs: Array, parent: int, child: int, words: int, n: int, a: int, b: int, spanned: Array,
    line: int, placed: int, slots: Array, history: Array,
) -> None:  # fmt: skip
    """Make `child` the parent after the gate on the codes a and b or, if a is 0, after the pair rotation in row b."""
    fields = 2 * words * (n + 1)
    for k in range(np.uint64(fields + LEVELS + n)):
        tables[child, k] = tables[parent, k]
    for k in range(np.uint64(64 * words)):
        costs[child, k] = costs[parent, k]
    is_ready = a == 0
    if a == 0:
        emit(tables, child, words, n, b, True, slots, history)
        a, b = history[history[0, 0], 1], history[history[0, 0], 2]
    else:
        record(history, tables, child, fields, a, b, GATE)
        apply_gate(tables, child, words, a, b)
        tables[child, fields + IDLE] += 1
        for side in range(2):
            wire = (b if side else a) >> 2
            change = wire_digest(tables, child, words, n, wire) - wire_digest(tables, parent, words, n, wire)
            tables[child, fields + DIGEST] += change * (2 * wire * placed + 1)
            for word in range(words):
                before = support(tables, parent, words, wire, word)
                rows, eased = (
                    before ^ support(tables, child, words, wire, word),
                    before ^ spanned[line, wire * words + word],
                )
                is_ready |= (rows & eased & tables[child, fields - words + word]) != 0
                while rows:
                    place = lowest(rows)
                    row, step = np.uint64(64 * word + place), 1 - 2 * (eased >> place & 1)
                    costs[child, row] += step
                    tables[child, fields + REST] += step if 64 * word + place < 3 * n else 0
                    rows &= rows - 1
    level = 1 + max(tables[child, fields + LEVELS + (a >> 2)], tables[child, fields + LEVELS + (b >> 2)])
    tables[child, fields + LEVELS + (a >> 2)] = tables[child, fields + LEVELS + (b >> 2)] = level
    tables[child, fields + DEPTH] = max(tables[child, fields + DEPTH], level)
    if is_ready:
        emit_ready(tables, costs, child, words, n, slots, history)


@kernel
def _refill(
    tables: Array, costs: Array, states: Array, count: int, words: int, wiring: Array, n: int, slots: Array,
    axes: Array, loaded: int, rotations: int, history: Array, values: Array, noise: float, counters: Array,
) -> int:  # fmt: skip
    """Give the slots that every state has emitted to the next rotations, and return how many have had one."""
    alive, before = 2 * words * n, -1
    while before < loaded < rotations:
        before = loaded
        for word in range(words):
            empty = -1
            for index in range(count):
                empty &= ~tables[states[index], alive + word]
            while empty and loaded < rotations:
                row = 64 * word + lowest(empty)
                load(tables, costs, states, count, words, wiring, n, row, slots, axes, loaded)
                values[FACTOR, row] = 1 + noise * (random_below(counters, 2048) / 1024 - 1)
                loaded, empty = loaded + 1, empty & empty - 1
        for index in range(count if loaded > before else 0):
            emit_ready(tables, costs, states[index], words, n, slots, history)
    return loaded


@kernel
def _share_out(
    tables: Array, state: int, words: int, n: int, slots: Array, tactic: Array, values: Array, end: int
) -> None:
    """A rotation's share falls with the number of those that block it in this state."""
    for row in range(3 * n, end):
        blockers = 0
        for word in range(words):
            blockers += popcount(slots[row, BLOCKERS + word] & tables[state, 2 * words * n + word])
        values[SHARE, row] = values[FACTOR, row] * tactic[len(tactic) - 1 - blockers]


@kernel
def _trace(tables: Array, state: int, words: int, n: int, history: Array, found: Array, codes: Array) -> int:
    """Write a state's steps to `found` and return their number. `codes` gets where finished outputs are."""
    fields, length = 2 * words * (n + 1), 0
    node = tables[state, fields + NODE]
    while node:
        node, length = np.int64(history[node, 0]), length + 1
    node = tables[state, fields + NODE]
    for index in range(length - 1, -1, -1):
        found[index, 0], found[index, 1], found[index, 2] = history[node, 1], history[node, 2], history[node, 3]
        node = np.int64(history[node, 0])
    for row in range(3 * n):
        code = 4 * (row >> 1) + 1 + (row & 1) if row < 2 * n else 4 * (row - 2 * n) + 3
        codes[code] = code_on(tables, state, words, row, 0)
        codes[code & ~3] = codes[code] & ~3
    return length


@kernel
def search(
    steps: Array, length: int, wiring: Array, n: int, words: int, tactic: Array, width: int, bound: int,
    space: Workspace,
) -> int:  # fmt: skip
    """Look for steps with at most `bound` two-qubit gates that do what the first `length` of `steps` do.

    They go to `space.found`. If the search has FINISHED, the old steps' output code c is then space.codes[c].
    If it has STALLED, all rotations are done and a Clifford gate is left.
    """
    tables, costs, states, slots, axes, spanned, values, focus, scores, moves, history, seen, counters, found, codes = (
        space
    )
    rotations = _begin(steps, length, wiring, n, words, tables, costs, axes, spanned)
    fields, is_tree, placed = 2 * words * (n + 1), wiring[n - 1, PARENT] >= 0, 0
    for wire in range(n):
        placed |= wiring[wire, FIXED] | is_tree
    for row in range(3 * n):
        values[SHARE, row] = tactic[OUTPUTS]
    end = min(64 * words, 3 * n + rotations)
    for row in range(3 * n, end):
        slots[row, slots.shape[1] - 1] = -1
    counters[RANDOM] += 1
    counters[WORK] += length + n * n // 4
    tables[0, fields + DIGEST], history[0, 0], states[0] = mixed(counters[RANDOM]), 0, 0
    count, loaded, kept, least_rest, stalled = 1, 0, 2 * width + 2, 1 << 60, 0
    for depth in range(bound + 1):
        loaded = _refill(
            tables, costs, states, count, words, wiring, n, slots, axes, loaded, rotations, history, values,
            tactic[NOISE], counters,
        )  # fmt: skip
        for index in range(count):
            state, waiting = states[index], rotations - loaded
            for word in range(words):
                waiting |= tables[state, fields - words + word]
            if not waiting and index == 0:
                stalled = 0 if tables[state, fields + REST] < least_rest else stalled + 1
                least_rest = min(least_rest, tables[state, fields + REST])
            if not waiting and (tables[state, fields + REST] == 0 or stalled > 4 + n // 4):
                counters[LENGTH] = _trace(tables, state, words, n, history, found, codes)
                return STALLED if tables[state, fields + REST] else FINISHED
        _share_out(tables, states[0], words, n, slots, tactic, values, end)
        for k in range(kept):
            scores[k] = np.inf
        for index in range(count):
            state, line = states[index], FIRST_LINE + index
            potential = weigh_rows(tables, costs, state, words, n, tactic, values, focus, bound - depth)
            counters[WORK] += words * (3 + n // 8)
            if potential < np.inf:
                if is_tree:
                    find_spanned(tables, state, words, wiring, n, spanned, line)
                counters[WORK] += score_gates(
                    tables, costs, state, words, wiring, n, tactic, values, focus, spanned, line, potential, scores,
                    moves, kept,
                )  # fmt: skip
        # The generations take turns in the two halves of the arrays.
        parents, children, count = (depth & 1) * width, (~depth & 1) * width, 0
        for k in range(kept):
            if scores[k] == np.inf or count == width or history[0, 0] + 64 * words * (width + 1) >= len(history):
                break
            line, a, b = moves[k] >> 44, moves[k] >> 22 & 0x3FFFFF, moves[k] & 0x3FFFFF
            child, nodes = children + count, history[0, 0]
            _advance(
                tables, costs, parents + line - FIRST_LINE, child, words, n, a, b, spanned, line if is_tree else 0,
                placed, slots, history,
            )  # fmt: skip
            digest = tables[child, fields + DIGEST]
            place = digest >> 20 & len(seen) - 1
            # Going back to a table is the only way on for a state that is out of patience.
            is_last_chance = count == 0 and (k == kept - 1 or scores[k + 1] == np.inf)
            if seen[place] != digest or is_last_chance:
                seen[place], states[count], count = digest, child, count + 1
            else:
                history[0, 0] = nodes
        if count == 0 or counters[WORK] > counters[MOST_WORK]:
            break
    return FAILED
