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
from mbqc_compile.algebra.sweep import multiply_by
from mbqc_compile.kernels.jit import ONE, ZERO, inlined, kernel, lowest_bit, popcount
from mbqc_compile.model.network import enforce_edges
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.limits import enforce
from mbqc_compile.support.progress import report

# Each row leaves three parities: the bit that it read, u and w.
PARTS = VALUE, LEFT, RIGHT = range(3)
_X_PART, _Z_PART = range(2)
_WORDS_PER_CALL = 1 << 27


class RowRoles(NamedTuple):
    """A row reads into its column. If that is 0, it applies its axis to the power: the source row's bit + constant."""

    columns: Array
    sources: Array
    constants: Array
    phases: Array  # the axis is i^phase X^x Z^z


class PathTerms(NamedTuple):
    """A row that `is_random` reads a bit y of its own and adds 2y to Q. Any other reads a parity of earlier bits."""

    parities: SparseBits
    powers: Array  # c
    is_random: Array


class _Conjugation(NamedTuple):
    """D, as the packed Paulis D†X_qD for each wire q and then D†Z_qD for each. The last two fields have one row."""

    rows: Array
    phases: Array
    axis: Array  # X^a Z^b of the P = D†·axis·D at hand
    mirror: Array  # Z_p P, while D takes on V


class _LiveWords(NamedTuple):
    """The words in which a parity may be other than zero. They are few unless old outcomes still matter."""

    places: Array
    size: Array  # one number: how many of those places count
    is_live: Array


class _Parities(NamedTuple):
    of_wires: Array  # s
    left: Array  # one row: u
    right: Array  # one row: w
    live: _LiveWords
    support: Array  # the wires that `_support` last listed


class _TermsSoFar(NamedTuple):
    """What the rows leave. A row's part starts at starts[row, part] in the places and words, and ends at the next."""

    starts: Array
    places: Array
    words: Array
    powers: Array
    is_random: Array


def path_sum(axes: Array, roles: RowRoles, wires: int, inputs: int, columns: int) -> PathTerms:
    """Input q is the bit in column 1 + q, and the other wires start in |0>."""
    count, width, q = len(axes), columns // 64 + 1, np.arange(inputs)
    rows, phases, _ = packed_identity(wires)
    frame = _Conjugation(rows, phases, *np.zeros((2, 1, rows.shape[1]), np.uint64))
    of_wires, (left, right) = np.zeros((wires, width), np.uint64), np.zeros((2, 1, width), np.uint64)
    of_wires[q, (q + 1) >> 6] = ONE << ((q + 1) & 63).astype(np.uint64)
    live = _LiveWords(np.arange(width), np.array([inputs // 64 + 1]), np.arange(width) <= inputs // 64)
    state = _Parities(of_wires, left, right, live, np.zeros(wires, np.int64))
    starts, places, words = np.zeros((count + 1, len(PARTS)), np.int64), np.zeros(0, np.int32), np.zeros(0, np.uint64)
    powers, is_random = np.zeros(count, np.int64), np.zeros(count, bool)
    row, edges, stride = 0, 0, _WORDS_PER_CALL // max(1, rows.size) + 1
    while row < count:
        if starts[row, VALUE] + len(PARTS) * width > len(words):
            room = len(words) + len(words) // 2 + len(PARTS) * (width + count)
            enforce("entries", BYTES_PER_WORD * room, "The input-output graph")
            places, words = np.pad(places, (0, room - len(places))), np.pad(words, (0, room - len(words)))
        terms = _TermsSoFar(starts, places, words, powers, is_random)
        row, edges = _sweep(axes[: row + stride], roles, row, frame, state, terms, edges)
        # A random bit is joined to each of those in its u and w. Other terms add and cancel about as many.
        enforce_edges(edges)
        report(row, count, "Building the graph")
    used = starts[count, VALUE]
    return PathTerms(
        SparseBits(np.append(starts[:count], used), places[:used], words[:used], columns), powers, is_random
    )


@kernel
def _support(rows: Array, row: int, part: int, found: Array) -> int:
    """List the qubits in the x part or the z part of a packed Pauli, and return their number."""
    count, words = 0, rows.shape[1] // 2
    for word in range(words):
        rest = rows[row, part * words + word]
        while rest != ZERO:
            found[count] = 64 * word + lowest_bit(rest)
            rest &= rest - ONE
            count += 1
    return count


@kernel
def _conjugate(frame: _Conjugation, axes: Array, row: int, phase: int, support: Array) -> int:
    """Set frame.axis to D†·axis·D, and return its power of i."""
    for word in range(frame.axis.shape[1]):
        frame.axis[0, word] = ZERO
    for part in range(_Z_PART + 1):
        first_image = part * len(support)
        for k in range(_support(axes, row, part, support)):
            image = first_image + support[k]
            phase += frame.phases[image] + multiply_by(frame.axis, 0, frame.rows, image)
    return phase & 3


@kernel
def _reflect(frame: _Conjugation, phase: int, pivot: int) -> None:
    """Conjugate the frame by (Z_pivot + P)/√2, which exchanges the two. P is i^phase times frame.axis."""
    rows, phases, first_z_column = frame.rows, frame.phases, 32 * frame.rows.shape[1]
    for word in range(rows.shape[1]):
        frame.mirror[0, word] = ZERO
    flip(frame.mirror, 0, first_z_column + pivot)
    phase += multiply_by(frame.mirror, 0, frame.axis, 0)
    for row in range(len(rows)):
        has_x = np.int64(bit(rows, row, pivot))
        phases[row] = (phases[row] + 2 * has_x) & 3
        if has_x != anticommute(rows, row, frame.axis, 0):
            phases[row] += phase + multiply_by(rows, row, frame.mirror, 0)


@inlined
def _add(live: _LiveWords, target: Array, to: int, source: Array, row: int) -> None:
    for k in range(live.size[0]):
        target[to, live.places[k]] ^= source[row, live.places[k]]


@inlined
def _revive(live: _LiveWords, place: int) -> None:
    if not live.is_live[place]:
        live.is_live[place], live.places[live.size[0]] = True, place
        live.size[0] += 1


@kernel
def _prune(live: _LiveWords, parities: Array) -> None:
    """Forget the words that no parity has any more, but for that of the constant."""
    kept = 0
    for k in range(live.size[0]):
        place, q = live.places[k], 0
        while q < len(parities) and parities[q, place] == ZERO:
            q += 1
        live.is_live[place] = q < len(parities) or place == 0
        if live.is_live[place]:
            live.places[kept] = place
            kept += 1
    live.size[0] = kept


@kernel
def _weight(live: _LiveWords, parities: Array, row: int) -> int:
    weight = 0
    for k in range(live.size[0]):
        weight += popcount(parities[row, live.places[k]])
    return weight


@kernel
def _move_out(live: _LiveWords, parity: Array, terms: _TermsSoFar, used: int) -> int:
    """Append a parity of one row to the `used` words of the terms, and leave it 0. Return the new number."""
    for k in range(live.size[0]):
        place = live.places[k]
        if parity[0, place] != ZERO:
            terms.places[used], terms.words[used], parity[0, place] = place, parity[0, place], ZERO
            used += 1
    return used


@kernel
def _sweep(
    axes: Array, roles: RowRoles, row: int, frame: _Conjugation, state: _Parities, terms: _TermsSoFar, edges: int
) -> tuple[int, int]:
    """Go on from `row` while there is room. Return the next, and the edges so far. With P = D†·axis·D = i^c X^a Z^b:

    - P^u|s> = i^(c·u² + 2·u·(b·s)) |s + u·a>.
    - If a = 0, the outcome is b·s + c/2.
    - Otherwise take p with a_p = 1. Outcome y leaves (−1)^(y·s_p) V P^(y + s_p)|s>, where V = (Z_p + P)/√2.
    """
    of_wires, left, right, live, support = state.of_wires, state.left, state.right, state.live, state.support
    starts, most_words = terms.starts, terms.starts.shape[1] * len(live.places)
    while row < len(axes) and starts[row, VALUE] + most_words <= len(terms.words):
        if row & 63 == 0:
            _prune(live, of_wires)
        phase = _conjugate(frame, axes, row, roles.phases[row], support)
        for k in range(_support(frame.axis, 0, _Z_PART, support)):
            _add(live, right, 0, of_wires, support[k])
        column, moved, used = roles.columns[row], _support(frame.axis, 0, _X_PART, support), starts[row, VALUE]
        if column == 0:
            for k in range(starts[roles.sources[row], VALUE], starts[roles.sources[row], LEFT]):
                _revive(live, np.int64(terms.places[k]))
                left[0, terms.places[k]] = terms.words[k]
            left[0, 0] ^= np.uint64(roles.constants[row])
        elif moved == 0:
            right[0, 0] ^= np.uint64(phase >> 1)
            used = _move_out(live, right, terms, used)
        else:
            pivot, lightest = 0, 64 * len(live.places)
            for k in range(moved):
                weight = _weight(live, of_wires, support[k])
                if weight < lightest:
                    pivot, lightest = support[k], weight
            edges += lightest + _weight(live, right, 0)
            _revive(live, column >> 6)
            _add(live, left, 0, of_wires, pivot)
            flip(left, 0, column)
            flip(right, 0, column)
            terms.places[used], terms.words[used] = column >> 6, ONE << np.uint64(column & 63)
            used += 1
            terms.is_random[row] = True
            _reflect(frame, phase, pivot)
        for k in range(moved):
            _add(live, of_wires, support[k], left, 0)
        terms.powers[row], starts[row, LEFT] = phase, used
        starts[row, RIGHT] = _move_out(live, left, terms, used)
        starts[row + 1, VALUE] = _move_out(live, right, terms, starts[row, RIGHT])
        row += 1
    return row, edges
