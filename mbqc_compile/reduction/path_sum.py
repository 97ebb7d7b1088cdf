"""The amplitudes of a rotation form, as a function of its input bits and of the bit that each of its rows reads.

Every row either projects on an eigenspace of its axis, or applies its axis if an earlier bit is 1. All along, the
state is i^Q D|s>, where D is a Clifford gate, each bit of s is a parity of the bits so far, and Q is a sum of terms
c·u² + 2·u·w in such parities. A parity is a row of bits, whose column 0 stands for the constant 1.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra.blockers import anticommute
from mbqc_compile.algebra.frame import packed_identity
from mbqc_compile.algebra.gf2 import bit, flip
from mbqc_compile.algebra.sparse_bits import BYTES_PER_WORD, SparseBits
from mbqc_compile.algebra.sweep import multiply_rows
from mbqc_compile.kernels.jit import ONE, ZERO, inlined, kernel, lowest_bit, popcount
from mbqc_compile.model.network import enforce_edges
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.limits import enforce
from mbqc_compile.support.progress import report

# The columns of `roles`. A row reads into COLUMN, or if that is 0, applies its axis to the power of the bit that
# row SOURCE read, plus CONSTANT. Its axis is i^PHASE X^x Z^z.
COLUMN, SOURCE, CONSTANT, PHASE = range(4)
# Each row leaves three parities: the bit that it read, u and w.
VALUE, LEFT, RIGHT = range(3)
# The entries of `counts`.
_LIVE, _TERMS = range(2)
_WORDS_PER_CALL = 1 << 27


class PathSum(NamedTuple):
    """A row that `is_random` reads a bit y of its own and adds 2y to Q. Any other reads a parity of earlier bits."""

    parities: SparseBits
    powers: Array  # c
    is_random: Array


def path_sum(axes: Array, roles: Array, wires: int, inputs: int, columns: int) -> PathSum:
    """Input q is the bit in column 1 + q, and the other wires start in |0>."""
    count, width, q = len(axes), columns // 64 + 1, np.arange(inputs)
    rows, phases, _ = packed_identity(wires)
    frame = np.pad(rows, ((0, 2), (0, 0))), np.pad(phases, (0, 2))
    bits = np.zeros((wires + 2, width), np.uint64)
    bits[q, (q + 1) >> 6] = ONE << ((q + 1) & 63).astype(np.uint64)
    # Only the `live` words of `bits` are other than zero, and those are few unless old outcomes still matter.
    counts = np.array([inputs // 64 + 1, 0])
    live, is_live = np.arange(width), np.arange(width) < counts[_LIVE]
    starts, places, words = np.zeros(3 * count + 1, np.int64), np.zeros(0, np.int32), np.zeros(0, np.uint64)
    results, support = np.zeros((count, 2), np.int64), np.zeros(wires, np.int64)
    row, stride = 0, _WORDS_PER_CALL // max(1, rows.size) + 1
    while row < count:
        if starts[3 * row] + 3 * width > len(words):
            room = len(words) + len(words) // 2 + 3 * (width + count)
            enforce("entries", BYTES_PER_WORD * room, "The input-output graph")
            places, words = np.pad(places, (0, room - len(places))), np.pad(words, (0, room - len(words)))
        arguments = (*frame, bits, live, is_live, counts, support, starts, places, words, results)
        row = _sweep(axes[: row + stride], roles, row, *arguments)
        # A random bit is joined to each of those in its u and w. Other terms add and cancel about as many.
        enforce_edges(int(counts[_TERMS]))
        report(row, count, "Building the graph")
    parities = SparseBits(starts, places[: starts[-1]], words[: starts[-1]], columns)
    return PathSum(parities, results[:, 0].copy(), results[:, 1] == 1)


@kernel
def _support(rows: Array, row: int, part: int, found: Array) -> int:
    """List the qubits in the x part (0) or the z part (1) of a packed Pauli, and return their number."""
    count, words = 0, rows.shape[1] // 2
    for word in range(words):
        rest = rows[row, part * words + word]
        while rest != ZERO:
            found[count] = 64 * word + lowest_bit(rest)
            rest &= rest - ONE
            count += 1
    return count


@kernel
def _reflect(rows: Array, phases: Array, pivot: int) -> None:
    """Conjugate the frame by (Z_pivot + P)/√2, which exchanges the two. P is the last row but one."""
    axis, both = len(rows) - 2, len(rows) - 1
    for word in range(rows.shape[1]):
        rows[both, word] = ZERO
    phases[both] = 0
    flip(rows, both, 32 * rows.shape[1] + pivot)
    multiply_rows(rows, phases, both, axis)
    for row in range(axis):
        has_x = np.int64(bit(rows, row, pivot))
        phases[row] = (phases[row] + 2 * has_x) & 3
        if has_x != anticommute(rows, row, rows, axis):
            multiply_rows(rows, phases, row, both)


@inlined
def _add(bits: Array, target: int, source: int, live: Array, counts: Array) -> None:
    for k in range(counts[_LIVE]):
        bits[target, live[k]] ^= bits[source, live[k]]


@inlined
def _revive(place: int, live: Array, is_live: Array, counts: Array) -> None:
    if not is_live[place]:
        is_live[place], live[counts[_LIVE]] = True, place
        counts[_LIVE] += 1


@kernel
def _prune(bits: Array, live: Array, is_live: Array, counts: Array) -> None:
    """Forget the words that no parity has any more, but for that of the constant."""
    kept = 0
    for k in range(counts[_LIVE]):
        q = 0
        while q < len(bits) and bits[q, live[k]] == ZERO:
            q += 1
        is_live[live[k]] = q < len(bits) or live[k] == 0
        if is_live[live[k]]:
            live[kept] = live[k]
            kept += 1
    counts[_LIVE] = kept


@kernel
def _weight(bits: Array, row: int, live: Array, counts: Array) -> int:
    weight = 0
    for k in range(counts[_LIVE]):
        weight += popcount(bits[row, live[k]])
    return weight


@kernel
def _move_out(bits: Array, row: int, live: Array, counts: Array, places: Array, words: Array, used: int) -> int:
    for k in range(counts[_LIVE]):
        if bits[row, live[k]] != ZERO:
            places[used], words[used] = live[k], bits[row, live[k]]
            bits[row, live[k]] = ZERO
            used += 1
    return used


@kernel
def _sweep(
    axes: Array,
    roles: Array,
    row: int,
    rows: Array,
    phases: Array,
    bits: Array,
    live: Array,
    is_live: Array,
    counts: Array,
    support: Array,
    starts: Array,
    places: Array,
    words: Array,
    results: Array,
) -> int:
    """Go on from `row` while there is room, and return the next. With P = D†·axis·D = i^c X^a Z^b:

    - P^u|s> = i^(c·u² + 2·u·(b·s)) |s + u·a>.
    - If a = 0, the outcome is b·s + c/2.
    - Otherwise take p with a_p = 1. Outcome y leaves (−1)^(y·s_p) V P^(y + s_p)|s>, where V = (Z_p + P)/√2.
    """
    wires = len(support)
    axis, left, right = 2 * wires, wires, wires + 1
    while row < len(axes) and starts[3 * row] + 3 * len(live) <= len(words):
        if row & 63 == 0:
            _prune(bits, live, is_live, counts)
        for word in range(rows.shape[1]):
            rows[axis, word] = ZERO
        phases[axis] = roles[row, PHASE]
        for part in range(2):
            for k in range(_support(axes, row, part, support)):
                multiply_rows(rows, phases, axis, part * wires + support[k])
        phases[axis] &= 3
        for k in range(_support(rows, axis, 1, support)):
            _add(bits, right, support[k], live, counts)
        column, moved, used = roles[row, COLUMN], _support(rows, axis, 0, support), starts[3 * row]
        if column == 0:
            for k in range(starts[3 * roles[row, SOURCE]], starts[3 * roles[row, SOURCE] + 1]):
                _revive(places[k], live, is_live, counts)
                bits[left, places[k]] = words[k]
            bits[left, 0] ^= np.uint64(roles[row, CONSTANT])
        elif moved == 0:
            bits[right, 0] ^= np.uint64(phases[axis] >> 1)
            used = _move_out(bits, right, live, counts, places, words, used)
        else:
            pivot, lightest = 0, 64 * len(live)
            for k in range(moved):
                weight = _weight(bits, support[k], live, counts)
                if weight < lightest:
                    pivot, lightest = support[k], weight
            counts[_TERMS] += lightest + _weight(bits, right, live, counts)
            _revive(column >> 6, live, is_live, counts)
            _add(bits, left, pivot, live, counts)
            flip(bits, left, column)
            flip(bits, right, column)
            places[used], words[used] = column >> 6, ONE << np.uint64(column & 63)
            used += 1
            results[row, 1] = 1
            _reflect(rows, phases, pivot)
        for k in range(moved):
            _add(bits, support[k], left, live, counts)
        results[row, 0], starts[3 * row + LEFT] = phases[axis], used
        starts[3 * row + RIGHT] = _move_out(bits, left, live, counts, places, words, used)
        starts[3 * row + 3] = _move_out(bits, right, live, counts, places, words, starts[3 * row + RIGHT])
        row += 1
    return row
