"""Disentangle any stabilizer state or code, one qubit at a time, with all wires coupled.

A stabilizer of weight w comes onto one wire with w − 1 gates, and that wire is then done. Products of stabilizers
cost nothing, so the search looks for the lightest product. Of the gates that lighten it, it takes those that also
lighten the next best.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra import gf2
from mbqc_compile.kernels.jit import ONE, ZERO, inlined, kernel, scalar_kernel
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.states.chance import draw, generator
from mbqc_compile.synthesis.states.isometry import MOVE_GATES, Isometry
from mbqc_compile.synthesis.states.pool import (
    PauliRows,
    Pool,
    WireState,
    anticommute,
    cheapest,
    eliminate,
    letter_at,
    packed_rows,
    reprice,
    retire,
    seek_products,
)

_PRODUCTS_KEPT = 24
_ROWS_WATCHED = 12
_MOST_PAIRS_TRIED = 400


def _added_weights() -> Array:
    """What the gate with the letters (u, v) adds to the weight of a row with the letters (p, q), at [u, v, p, q]."""
    u, v, p, q = np.ogrid[:4, :4, :4, :4]
    new_p, new_q = p ^ u * ((q != 0) & (q != v)), q ^ v * ((p != 0) & (p != u))
    return np.sign(new_p) + np.sign(new_q) - np.sign(p) - np.sign(q)


_ADDED_WEIGHT = _added_weights().astype(np.float64)


class Peeling(NamedTuple):
    decay: float  # how much less a watched row counts for each unit of its weight
    haste: float  # the price of a layer, in gates
    work: int  # for information sets, after each wire


class _Aim(NamedTuple):
    """The support of the row that is being lightened, its letters there, and those of the watched rows."""

    wires: Array
    letters: Array
    watched: Array  # the rows of the pool
    shares: Array  # how much each counts
    watched_letters: Array  # by place in the support, and then by row


@kernel
def _aim(pool: Pool, row: int, target: _Aim, decay: float) -> int:
    """Make this row the target, and watch the cheapest others that meet it. Return its weight."""
    size = count = 0
    for other in range(len(pool.price)):
        shared = ZERO
        for word in range(pool.rows.x.shape[1]):
            own = pool.rows.x[row, word] | pool.rows.z[row, word]
            shared |= own & (pool.rows.x[other, word] | pool.rows.z[other, word])
        if shared and other != row:
            place, count = count, min(count + 1, len(target.watched))
            while place and pool.price[other] < pool.price[target.watched[place - 1]]:
                if place < count:
                    target.watched[place] = target.watched[place - 1]
                place -= 1
            if place < count:
                target.watched[place] = other
    for k in range(len(target.watched)):
        behind = pool.price[target.watched[k]] - pool.price[target.watched[0]]
        target.shares[k] = decay**behind if k < count else 0.0
    for wire in range(len(target.wires)):
        letter = letter_at(pool.rows, row, wire)
        if letter:
            target.wires[size], target.letters[size] = wire, letter
            for k in range(len(target.watched)):
                target.watched_letters[size, k] = letter_at(pool.rows, target.watched[k], wire)
            size += 1
    return size


@inlined
def _may_end(wires: WireState, wire: int) -> bool:
    return bool(wires.may_end[wire >> 6] >> np.uint64(wire & 63) & ONE)


@kernel
def _best_gate(target: _Aim, size: int, wires: WireState, haste: float, chance: Array) -> tuple[int, int, int]:
    """The places in the support of a wire that stays and of one that is cleared, and the gate's letter on the first."""
    ends = 0
    for place in range(size):
        ends += _may_end(wires, target.wires[place])
    best, choice, pairs = np.inf, (0, 0, 0), size * size
    first, stride = draw(chance, pairs), 1 if pairs <= _MOST_PAIRS_TRIED else size + 1 + size * draw(chance, size)
    for attempt in range(min(pairs, _MOST_PAIRS_TRIED)):
        pair = (first + attempt * stride) % pairs
        kept, cleared = pair // size, pair % size
        if kept == cleared:
            cleared = (kept + 1) % size
        delay = haste * max(wires.clock[target.wires[kept]], wires.clock[target.wires[cleared]])
        extra = MOVE_GATES * len(target.shares) * (ends == 1 and _may_end(wires, target.wires[cleared]))
        for letter in range(1, 4):
            if letter != target.letters[kept]:
                score = delay + extra
                for k in range(len(target.shares)):
                    p, q = target.watched_letters[kept, k], target.watched_letters[cleared, k]
                    score += target.shares[k] * _ADDED_WEIGHT[letter, target.letters[cleared], p, q]
                if score < best:
                    best, choice = score, (kept, cleared, letter)
    return choice


@kernel
def _lighten(target: _Aim, size: int, wires: WireState, haste: float, chance: Array, found: Array) -> None:
    """Write the size − 1 gates that bring the target onto its first wire."""
    for index in range(size - 1):
        last = size - 1 - index
        kept, cleared, u = _best_gate(target, last + 1, wires, haste, chance)
        a, b, v = target.wires[kept], target.wires[cleared], target.letters[cleared]
        found[index, 0], found[index, 1] = 4 * a + u, 4 * b + v
        wires.clock[a] = wires.clock[b] = max(wires.clock[a], wires.clock[b]) + 1
        for k in range(len(target.shares)):
            target.watched_letters[kept, k] ^= u if anticommute(target.watched_letters[cleared, k], v) else 0
            target.watched_letters[cleared, k] = target.watched_letters[last, k]
        target.wires[cleared], target.letters[cleared] = target.wires[last], target.letters[last]


class _PeelingSpace(NamedTuple):
    pool: Pool
    basis: PauliRows  # spans the stabilizers that are left
    product: PauliRows  # one row
    wires: WireState
    target: _Aim


@scalar_kernel
def _disentangle(space: _PeelingSpace, peeling: Peeling, chance: Array, found: Array) -> int:
    """Fill `found`, and return the number of gates."""
    pool, basis, wires, target = space.pool, space.basis, space.wires, space.target
    count, rank, left, credit = 0, len(basis.x), len(wires.order), 0
    for _ in range(len(basis.x)):
        reprice(pool, wires, peeling.haste)
        credit += peeling.work
        for _ in range(1 + left // 4):
            if credit < 0 or pool.price[cheapest(pool, chance)] == 0:
                break
            rank = eliminate(basis, rank, wires, left, chance)
            seek_products(basis, rank, pool, space.product, wires, peeling.haste)
            credit -= rank * rank * basis.x.shape[1]
        size = _aim(pool, cheapest(pool, chance), target, peeling.decay)
        new = found[count : count + size - 1]
        _lighten(target, size, wires, peeling.haste, chance, new)
        retire(pool.rows, len(pool.price), new, target.wires[0])
        retire(basis, rank, new, target.wires[0])
        count, left, place = count + size - 1, left - 1, 0
        while wires.order[place] != target.wires[0]:
            place += 1
        wires.order[place] = wires.order[left]
    return count


def lightest_first(target: Isometry, peeling: Peeling, permute: bool, seed: int) -> Array:
    """The disentangling gates. Without `permute`, they try to leave the logical qubits on the wires of the inputs."""
    n, logicals, checks = target.wires, target.logicals.vectors, target.checks
    rows = np.vstack([logicals, checks, np.zeros((_PRODUCTS_KEPT + n // 8, 2 * n), np.uint8)])
    may_end = np.ones((1, n), np.uint8)
    may_end[0, target.inputs] = permute
    space = _PeelingSpace(
        Pool(packed_rows(rows), np.empty(len(rows)), len(logicals), len(logicals) + len(checks)),
        packed_rows(target.stabilizers.vectors),
        packed_rows(rows[-1:]),
        WireState(np.arange(n), np.zeros(n, np.int64), gf2.pack(may_end)[0]),
        _Aim(
            wires=np.empty(n, np.int64),
            letters=np.empty(n, np.uint8),
            watched=np.zeros(_ROWS_WATCHED, np.int64),
            shares=np.empty(_ROWS_WATCHED),
            watched_letters=np.empty((n, _ROWS_WATCHED), np.uint8),
        ),
    )
    found = np.empty((n * n // 2, 2), np.int64)
    return found[: _disentangle(space, peeling, generator(seed), found)].copy()
