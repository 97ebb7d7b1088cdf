"""Score the gates that a table could take next, by the change in its potential Σ share · curve(cost)."""

from __future__ import annotations

import numpy as np

from mbqc_compile.kernels.jit import inlined, kernel
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.table import (
    DEPTH,
    IDLE,
    LEVELS,
    PARENT,
    SCRATCH,
    anticommuting,
    code_on,
    lowest,
    support,
)

# A tactic is a row of numbers. The curve and the shares follow from CURVE on; see `tactics.Tactic`.
OUTPUTS, BONUS, SLACK, PATIENCE, NOISE, PAIRS, LAYERING, PAIR_ROTATIONS, CURVE = range(9)
# The lines of `values`: for each row its share, its own factor, and what a lower or a higher cost adds.
SHARE, FACTOR, DOWN, UP, SINGLE, SUMS = range(6)
_MOST_FOCUS = 24


@kernel
def offer(scores: Array, moves: Array, kept: int, score: float, line: int, a: int, b: int) -> None:
    """Insert a move among the `kept` best, in order. The caller has seen that it beats the last."""
    place = kept - 1
    while place and score < scores[place - 1]:
        scores[place], moves[place] = scores[place - 1], moves[place - 1]
        place -= 1
    scores[place], moves[place] = score, line << 44 | a << 22 | b


@kernel
def weigh_rows(
    tables: Array, costs: Array, state: int, words: int, n: int, tactic: Array, values: Array, focus: Array, left: int
) -> float:
    """The potential, or infinity if some row costs more than `left`. Fill the lines DOWN and UP of `values`.

    `focus` gets the cheapest free rotations, and then the rows whose wires are worth a gate.
    """
    alive, potential = 2 * words * n, 0.0
    cheapest = cheapest_output = left + 1
    for word in range(words):
        rows, free = tables[state, alive + word], tables[state, alive + words + word]
        while rows:
            row = 64 * word + lowest(rows)
            cost, share = costs[state, row], values[SHARE, row]
            if cost > left:
                return np.inf
            here = tactic[CURVE + 1 + cost]
            bonus = tactic[BONUS] if row >= 3 * n else 0.0
            potential += share * (here + bonus)
            is_free = free & rows & -rows
            values[DOWN, row] = share * (tactic[CURVE + cost] - here - (bonus if is_free and cost == 1 else 0.0))
            values[UP, row] = share * (tactic[CURVE + 2 + cost] - here)
            if is_free:
                cheapest = min(cheapest, cost)
            elif row < 3 * n and cost:
                cheapest_output = min(cheapest_output, cost)
            rows &= rows - 1
    is_patient = tables[state, alive + 2 * words + IDLE] < tactic[PATIENCE] or cheapest > left
    wanted = wanted_outputs = _MOST_FOCUS
    for word in range(words):
        focus[word] = focus[words + word] = 0
        rows = tables[state, alive + words + word]
        if is_patient and 3 * n > 64 * word:
            rows |= -1 if 3 * n - 64 * word >= 64 else (1 << (3 * n & 63)) - 1
        while rows:
            row = 64 * word + lowest(rows)
            cost = costs[state, row]
            if row < 3 * n:
                if 0 < cost <= cheapest_output + (cheapest > left) and wanted_outputs:
                    focus[words + word] |= rows & -rows
                    wanted_outputs -= 1
            elif cost == cheapest and wanted > -_MOST_FOCUS:
                focus[word] |= rows & -rows
                wanted -= 1
            elif is_patient and cost <= cheapest + tactic[SLACK] and wanted > 0:
                focus[words + word] |= rows & -rows
                wanted -= 1
            rows &= rows - 1
        focus[words + word] |= focus[word]
    focus[2 * words] = is_patient
    return potential


@inlined
def _letter(x: int, z: int, place: int) -> int:
    return (x >> place & 1) + 2 * (z >> place & 1)


@kernel
def _sum_pair(tables: Array, state: int, words: int, a: int, b: int, spanned: Array, line: int, values: Array) -> None:
    """For each pair of letters p and q, what the rows that have them add if they gain or lose a letter.

    That is values[SUMS, 4p + q] for the wire a, and values[SUMS, 16 + 4p + q] for b.
    """
    for k in range(32):
        values[SUMS, k] = 0.0
    for letter in range(1, 4):
        values[SUMS, letter] = values[SINGLE, 4 * b + letter]
        values[SUMS, 16 + 4 * letter] = values[SINGLE, 4 * a + letter]
    for word in range(words):
        at_a, at_b = 2 * words * a + word, 2 * words * b + word
        xa, za = tables[state, at_a], tables[state, at_a + words]
        xb, zb = tables[state, at_b], tables[state, at_b + words]
        rows = (xa | za) & (xb | zb)
        while rows:
            place = lowest(rows)
            p, q, row = _letter(xa, za, place), _letter(xb, zb, place), np.uint64(64 * word + place)
            values[SUMS + 1, np.uint64(4 * p + q)] += values[DOWN, row]
            values[SUMS + 1, np.uint64(16 + 4 * p + q)] += values[UP, row]
            rows &= rows - 1
        # A row that spans a wire anyway gets cheaper with a letter there, not without.
        for side in range(2):
            rows = (
                spanned[line, a * words + word] & (xb | zb)
                if side == 0
                else spanned[line, b * words + word] & (xa | za)
            )
            while rows:
                place = lowest(rows)
                p, q, row = _letter(xa, za, place), _letter(xb, zb, place), np.uint64(64 * word + place)
                gap = values[UP, row] - values[DOWN, row]
                values[SUMS, np.uint64(16 * side + 4 * p + q)] += gap if p and q else -gap
                rows &= rows - 1
    for p in range(1, 4):
        for q in range(1, 4):
            down, up = values[SUMS + 1, 4 * p + q], values[SUMS + 1, 16 + 4 * p + q]
            values[SUMS + 1, 4 * p + q] = values[SUMS + 1, 16 + 4 * p + q] = 0.0
            values[SUMS, 4 * p + q] += down
            values[SUMS, 16 + 4 * p + q] += down
            values[SUMS, q] -= up
            values[SUMS, 16 + 4 * p] -= up


@inlined
def _layering(tables: Array, state: int, fields: int, a: int, b: int) -> int:
    """How near to the front of the circuit a gate on these wires would be."""
    level = max(tables[state, fields + LEVELS + a], tables[state, fields + LEVELS + b])
    return max(0, level + 3 - tables[state, fields + DEPTH])


@kernel
def score_gates(
    tables: Array, costs: Array, state: int, words: int, wiring: Array, n: int, tactic: Array, values: Array,
    focus: Array, spanned: Array, line: int, potential: float, scores: Array, moves: Array, kept: int,
) -> int:  # fmt: skip
    """Offer the gates on pairs of wires that a row in focus spans, and return the work that took.

    A state that is out of patience takes only gates that make one of its cheapest free rotations cheaper.
    """
    fields, is_tree = 2 * words * (n + 1), wiring[n - 1, PARENT] >= 0
    spans, count, work = line if is_tree else 0, 0, 0
    potential += tactic[LAYERING] * tables[state, fields + DEPTH]
    for wire in range(n):
        touched = 0
        for word in range(words):
            touched |= (support(tables, state, words, wire, word) | spanned[spans, wire * words + word]) & focus[
                words + word
            ]
        if not touched:
            continue
        wiring[count, SCRATCH] = wire
        count += 1
        for letter in range(1, 4):
            total = 0.0
            for word in range(words):
                at = 2 * words * wire + word
                rows = (tables[state, at] ^ (letter & 1) - 1) & (tables[state, at + words] ^ (letter >> 1) - 1)
                while rows:
                    total += values[UP, np.uint64(64 * word + lowest(rows))]
                    rows &= rows - 1
            values[SINGLE, 4 * wire + letter] = total
    for i in range(1, count):
        a, partners = wiring[i, SCRATCH], 1 + np.int64(tactic[PAIRS]) // count
        for j in range(i - 1, -1, -1):
            b, shared = wiring[j, SCRATCH], 0
            if is_tree and b != wiring[a, PARENT]:
                continue
            for word in range(words):
                on_a, on_b = support(tables, state, words, a, word), support(tables, state, words, b, word)
                joined = (on_a & (on_b | spanned[spans, b * words + word])) | (on_b & spanned[spans, a * words + word])
                shared |= joined & focus[words + word]
            if not shared:
                continue
            _sum_pair(tables, state, words, a, b, spanned, spans, values)
            work += words + 1
            base = potential + tactic[LAYERING] * _layering(tables, state, fields, a, b)
            for p in range(1, 4):
                for q in range(1, 4):
                    # The rows that gain or lose a letter on a: those that commute with p and not with q.
                    q2, q3, p2, p3 = q % 3 + 1, (q + 1) % 3 + 1, p % 3 + 1, (p + 1) % 3 + 1
                    score = values[SUMS, q2] + values[SUMS, q3] + values[SUMS, 4 * p + q2] + values[SUMS, 4 * p + q3]
                    score += values[SUMS, 16 + 4 * p2] + values[SUMS, 16 + 4 * p3] + base
                    score += values[SUMS, 16 + 4 * p2 + q] + values[SUMS, 16 + 4 * p3 + q]
                    if score >= scores[kept - 1]:
                        continue
                    helps = focus[2 * words]
                    for word in range(0 if helps else words):
                        from_a = anticommuting(tables, state, words, 4 * a + p, word)
                        from_b = anticommuting(tables, state, words, 4 * b + q, word)
                        eased_a = support(tables, state, words, a, word) ^ spanned[spans, a * words + word]
                        eased_b = support(tables, state, words, b, word) ^ spanned[spans, b * words + word]
                        helps |= focus[word] & (from_b & ~from_a & eased_a | from_a & ~from_b & eased_b)
                    if helps:
                        offer(scores, moves, kept, score, line, 4 * a + p, 4 * b + q)
            partners -= 1
            if not partners:
                break
    for word in range(words if tactic[PAIR_ROTATIONS] else 0):
        rows = focus[word]
        while rows:
            row = 64 * word + lowest(rows)
            if costs[state, row] == 1:
                a = code_on(tables, state, words, row, 0) >> 2
                b = code_on(tables, state, words, row, a + 1) >> 2
                score = potential + values[DOWN, row] + tactic[LAYERING] * _layering(tables, state, fields, a, b)
                if score < scores[kept - 1]:
                    offer(scores, moves, kept, score, line, 0, row)
            rows &= rows - 1
    return work
