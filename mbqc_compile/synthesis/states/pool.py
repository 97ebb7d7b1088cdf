"""Kernels that keep a pool of light stabilizers, and find more by the information sets that decoders use."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra import gf2
from mbqc_compile.algebra.gf2 import bit, flip
from mbqc_compile.kernels.jit import ONE, ZERO, inlined, kernel, lowest_bit, popcount, scalar_kernel
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.states.chance import draw
from mbqc_compile.synthesis.states.isometry import MOVE_GATES

_PARTNERS = 128  # the rows that each row of an information set is multiplied by


class PauliRows(NamedTuple):
    """Pauli products up to signs, with a bit for each wire."""

    x: Array
    z: Array


class Pool(NamedTuple):
    """The logical operators, the given checks from `first_check` on, and the lightest products from `first_product`."""

    rows: PauliRows
    price: Array  # the gates that each needs, with its delay; infinite for an empty row
    first_check: int
    first_product: int


class WireState(NamedTuple):
    order: Array  # those that are not done come first
    clock: Array  # the layer at which each is free
    may_end: Array  # a mask of those on which a stabilizer may end at no extra cost


@inlined
def letter_at(rows: PauliRows, row: int, wire: int) -> int:
    return int(np.int64(bit(rows.x, row, wire)) + 2 * np.int64(bit(rows.z, row, wire)))


@inlined
def _multiply(rows: PauliRows, row: int, wire: int, letter: int) -> None:
    if letter & 1:
        flip(rows.x, row, wire)
    if letter & 2:
        flip(rows.z, row, wire)


@inlined
def anticommute(letter: int, other: int) -> bool:
    return letter != 0 and letter != other


@kernel
def _apply_gate(rows: PauliRows, count: int, a: int, b: int) -> None:
    for row in range(count):
        at_a, at_b = letter_at(rows, row, a >> 2), letter_at(rows, row, b >> 2)
        _multiply(rows, row, b >> 2, b & 3 if anticommute(at_a, a & 3) else 0)
        _multiply(rows, row, a >> 2, a & 3 if anticommute(at_b, b & 3) else 0)


@kernel
def _price(rows: PauliRows, row: int, wires: WireState, haste: float) -> float:
    weight, latest, ends = 0, 0, ZERO
    for word in range(rows.x.shape[1]):
        support = rows.x[row, word] | rows.z[row, word]
        ends |= support & wires.may_end[word]
        while support:
            weight, latest = weight + 1, max(latest, wires.clock[64 * word + lowest_bit(support)])
            support &= support - ONE
    if weight == 0:
        return np.inf
    return weight - 1 + (haste * latest if weight > 1 else 0.0) + (0 if ends else MOVE_GATES)


@kernel
def eliminate(basis: PauliRows, count: int, wires: WireState, left: int, chance: Array) -> int:
    """Reduce the rows on the wires in a random order, so that each is nearly empty on half of them. Return the rank."""
    rank = 0
    for place in range(left):
        other = place + draw(chance, left - place)
        wire = wires.order[other]
        wires.order[other], wires.order[place] = wires.order[place], wire
        for side in range(2):
            bits, pivot = basis.z if side else basis.x, rank
            while pivot < count and not bit(bits, pivot, wire):
                pivot += 1
            if pivot == count:
                continue
            for word in range(bits.shape[1]):
                basis.x[rank, word], basis.x[pivot, word] = basis.x[pivot, word], basis.x[rank, word]
                basis.z[rank, word], basis.z[pivot, word] = basis.z[pivot, word], basis.z[rank, word]
            for row in range(count):
                mask = ZERO - bit(bits, row, wire) if row != rank else ZERO
                for word in range(bits.shape[1]):
                    basis.x[row, word] ^= basis.x[rank, word] & mask
                    basis.z[row, word] ^= basis.z[rank, word] & mask
            rank += 1
    return rank


@kernel
def _offer(pool: Pool, product: PauliRows, price: float) -> float:
    """Keep a product in place of the dearest, unless it is there already. Return the price to beat from now on."""
    dearest, is_new = pool.first_product, True
    for row in range(pool.first_product, len(pool.price)):
        dearest = row if pool.price[row] > pool.price[dearest] else dearest
        differing = ZERO
        for word in range(product.x.shape[1]):
            differing |= (pool.rows.x[row, word] ^ product.x[0, word]) | (pool.rows.z[row, word] ^ product.z[0, word])
        is_new &= differing != ZERO
    to_beat = pool.price[dearest]
    if is_new and price < to_beat:
        pool.price[dearest] = price
        for word in range(product.x.shape[1]):
            pool.rows.x[dearest, word], pool.rows.z[dearest, word] = product.x[0, word], product.z[0, word]
    return to_beat


@scalar_kernel
def seek_products(basis: PauliRows, rank: int, pool: Pool, product: PauliRows, wires: WireState, haste: float) -> None:
    """Offer each row to the pool, and its products with the next rows."""
    to_beat = np.inf
    for first in range(rank):
        for second in range(first, min(rank, first + _PARTNERS)):
            weight, mask = 0, ~ZERO if second != first else ZERO
            for word in range(basis.x.shape[1]):
                x = product.x[0, word] = basis.x[first, word] ^ basis.x[second, word] & mask
                z = product.z[0, word] = basis.z[first, word] ^ basis.z[second, word] & mask
                weight += popcount(x | z)
            price = _price(product, 0, wires, haste) if weight - 1 < to_beat else np.inf
            if price < to_beat:
                to_beat = _offer(pool, product, price)


@kernel
def retire(rows: PauliRows, count: int, found: Array, wire: int) -> None:
    """Apply the gates. A row can then have only the target's letter on its wire, so their product has none."""
    for index in range(len(found)):
        _apply_gate(rows, count, found[index, 0], found[index, 1])
    for row in range(count):
        _multiply(rows, row, wire, letter_at(rows, row, wire))


@kernel
def reprice(pool: Pool, wires: WireState, haste: float) -> None:
    for row in range(len(pool.price)):
        pool.price[row] = _price(pool.rows, row, wires, haste)


@kernel
def cheapest(pool: Pool, chance: Array) -> int:
    count = len(pool.price) - pool.first_check
    best, first = pool.first_check, draw(chance, count)
    for offset in range(count):
        row = pool.first_check + (first + offset) % count
        best = row if pool.price[row] < pool.price[best] else best
    return best


def packed_rows(vectors: Array) -> PauliRows:
    return PauliRows(*map(gf2.pack, np.hsplit(vectors, 2)))
