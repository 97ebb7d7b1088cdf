"""Disentangle a CSS state or code with CX gates, from its sparse checks of one type.

Those checks and the logical operators of that type are the rows of a binary matrix. A CX gate adds one column to
another, and adding a check to any row is free. The search takes the addition that removes the most ones, until
each row has a single one. An echelon form would lose the sparsity that this lives on.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra import field, gf2
from mbqc_compile.algebra.gf2 import bit, flip
from mbqc_compile.kernels.jit import ONE, ZERO, kernel, lowest_bit, popcount, scalar_kernel
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.network import X, Z
from mbqc_compile.synthesis.states.chance import draw, generator
from mbqc_compile.synthesis.states.isometry import Isometry

_PATIENCE = 3  # gates in a row that remove nothing
_IDLE_ADDITIONS = 2  # of rows, after each gate
_DRAWS = 1 << 16


class CssSide(NamedTuple):
    """The checks that are products of one `letter`, and a basis of the logical operators that are."""

    letter: int
    checks: Array
    logicals: Array
    rank: int


def css_sides(target: Isometry) -> list[CssSide]:
    """Both sides if the target is a CSS state or code, and otherwise none."""
    sides = []
    for letter, checks, logicals in zip((X, Z), np.hsplit(target.checks, 2), np.hsplit(target.logicals.vectors, 2)):
        checks = checks[checks.any(axis=1)]
        basis = field.independent_columns(np.vstack([checks, logicals]).T, 2)
        chosen = basis[basis >= len(checks)] - len(checks)
        sides.append(CssSide(letter, checks, logicals[chosen], len(basis) - len(chosen)))
    return sides if sides[0].rank + sides[1].rank == len(target.stabilizers) else []


class _Lines(NamedTuple):
    """The rows of the matrix, or its columns."""

    bits: Array
    weight: Array
    may_add: Array  # whether each may be added to another
    clock: Array  # the layer at which each is free
    near: Array  # a mask of lines, as scratch


def _lines(matrix: Array, may_add: Array) -> _Lines:
    near = np.zeros(-(-len(matrix) // 64), np.uint64)
    return _Lines(gf2.pack(matrix), matrix.sum(axis=1, dtype=np.int64), may_add, np.zeros(len(matrix), np.int64), near)


@scalar_kernel
def _add(lines: _Lines, crossing: _Lines, source: int, to: int) -> None:
    for word in range(lines.bits.shape[1]):
        ones = lines.bits[source, word]
        while ones:
            other = 64 * word + lowest_bit(ones)
            change = -1 if bit(lines.bits, to, other) else 1
            flip(lines.bits, to, other)
            flip(crossing.bits, other, to)
            lines.weight[to], crossing.weight[other] = lines.weight[to] + change, crossing.weight[other] + change
            ones &= ones - ONE


@scalar_kernel
def _best_addition(lines: _Lines, crossing: _Lines, haste: float, chance: Array) -> tuple[int, int, int]:
    """The line to add, the line to add it to, and the ones that this removes, which are negative if all add some."""
    best, choice = -np.inf, (0, 0, -1)
    for source in range(len(lines.weight)):
        if not lines.may_add[source] or lines.weight[source] == 0 or lines.weight[source] + 1 < best:
            continue
        for word in range(len(lines.near)):
            lines.near[word] = ZERO
        for word in range(lines.bits.shape[1]):
            ones = lines.bits[source, word]
            while ones:
                for k in range(len(lines.near)):
                    lines.near[k] |= crossing.bits[64 * word + lowest_bit(ones), k]
                ones &= ones - ONE
        for word in range(len(lines.near)):
            ones = lines.near[word]
            while ones:
                to, gain = 64 * word + lowest_bit(ones), -lines.weight[source]
                for k in range(lines.bits.shape[1]):
                    gain += 2 * popcount(lines.bits[source, k] & lines.bits[to, k])
                score = gain - haste * max(lines.clock[source], lines.clock[to])
                if to != source and gain >= 0 and score + 1e-4 > best:
                    score += 1e-4 * draw(chance, _DRAWS) / _DRAWS
                    if score > best:
                        best, choice = score, (source, to, gain)
                ones &= ones - ONE
    return choice


@kernel
def _settle(rows: _Lines, columns: _Lines, chance: Array) -> int:
    """Add checks while that gains. Then fix the column of each row with a single one, and return the lightest other."""
    idle = 0
    while idle < _IDLE_ADDITIONS:
        source, to, gain = _best_addition(rows, columns, 0.0, chance)
        if gain < 0:
            break
        _add(rows, columns, source, to)
        idle += gain == 0
    lightest = -1
    for column in range(len(columns.weight)):
        columns.may_add[column] = True
    for row in range(len(rows.weight)):
        if rows.weight[row] == 1:
            word = 0
            while not rows.bits[row, word]:
                word += 1
            columns.may_add[64 * word + lowest_bit(rows.bits[row, word])] = False
        elif lightest < 0 or rows.weight[row] < rows.weight[lightest]:
            lightest = row
    return lightest


@kernel
def _forced_addition(rows: _Lines, columns: _Lines, row: int) -> tuple[int, int]:
    """Of the additions that lighten this row, the one that harms the others least."""
    best, choice = -len(rows.weight) - 1, (0, 0)
    for source in range(len(columns.weight)):
        if columns.may_add[source] and bit(rows.bits, row, source):
            for to in range(len(columns.weight)):
                if to != source and bit(rows.bits, row, to):
                    gain = -columns.weight[source]
                    for k in range(columns.bits.shape[1]):
                        gain += 2 * popcount(columns.bits[source, k] & columns.bits[to, k])
                    if gain > best:
                        best, choice = gain, (source, to)
    return choice


@scalar_kernel
def _reduce(rows: _Lines, columns: _Lines, haste: float, chance: Array, found: Array) -> int:
    """Fill `found` with additions of columns, and return their number, or −1 if they do not fit."""
    idle, forced = 0, -1
    for count in range(len(found)):
        lightest = _settle(rows, columns, chance)
        if lightest < 0:
            return count
        if forced < 0 or rows.weight[forced] == 1:
            source, to, gain = _best_addition(columns, rows, haste, chance)
            idle = idle + 1 if gain <= 0 else 0
            forced = lightest if gain < 0 or idle > _PATIENCE else -1
        if forced >= 0:
            source, to = _forced_addition(rows, columns, forced)
        _add(columns, rows, source, to)
        columns.clock[source] = columns.clock[to] = max(columns.clock[source], columns.clock[to]) + 1
        found[count, 0], found[count, 1] = source, to
    return -1


def _connected_basis(checks: Array, rng: np.random.Generator) -> Array:
    """A basis that leaves out the checks nearest to a random one. The qubits there are then in few checks."""
    distance = np.full(len(checks), len(checks))
    front = rng.integers(len(checks), size=1)
    for step in range(len(checks)):
        distance[front] = step
        front = np.flatnonzero(checks[:, checks[front].any(axis=0)].any(axis=1) & (distance > step))
        if not len(front):
            break
    ordered = checks[np.argsort(rng.random(len(checks)) - distance)]
    return ordered[field.independent_columns(ordered.T, 2)]


def fewest_ones_first(side: CssSide, haste: float, seed: int, bound: int) -> tuple[Array, Array] | None:
    """At most `bound` disentangling gates, if the search finds so few; and the wire that each logical row ends on."""
    checks = (
        side.checks if len(side.checks) == side.rank else _connected_basis(side.checks, np.random.default_rng(seed))
    )
    matrix, found = np.vstack([checks, side.logicals]), np.empty((bound + 1, 2), np.int64)
    rows, columns = _lines(matrix, np.arange(len(matrix)) < len(checks)), _lines(matrix.T, np.ones(len(matrix.T), bool))
    if (count := _reduce(rows, columns, haste, generator(seed), found)) < 0:
        return None
    ends = gf2.unpack(rows.bits[len(checks) :], matrix.shape[1]).argmax(axis=1)
    return 4 * found[:count] + (X + Z - side.letter, side.letter), ends
