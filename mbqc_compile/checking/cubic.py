"""Cancel sets of commuting π/4 rotations that differ in their axes but not in their product.

Write each axis as a vector a over the set's generators. The product is a Clifford gate exactly when Σ a ⊗ a ⊗ a
is 0 modulo 2, so the subsets with a Clifford product are a null space.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import combinations

from mbqc_compile.algebra.running_frame import Pauli
from mbqc_compile.checking.leftover import Leftover, joined, ones
from mbqc_compile.model.circuit import Circuit

_MOST_ROTATIONS = 20_000


def cancel_commuting_sets(first: Circuit, second: Circuit) -> Leftover | None:
    """One circuit after the other, less what cancels outwards from their seam. None if they have no T gates."""
    rotations = first.rotations + second.rotations
    if len(rotations) > _MOST_ROTATIONS or not any(4 * rotation.angle.half_turns % 2 == 1 for rotation in rotations):
        return None
    leftover = Leftover(joined(first, second))
    seam = 2 * leftover.wires + len(second.rotations)
    # The rows between each rotation and the seam that hold it back.
    between = {
        row: leftover.anticommuting(leftover.axis(row)) & abs((1 << row) - (1 << seam)) for row in ones(leftover.alive)
    }
    while leftover.alive:
        axes = {row: leftover.axis(row) for row in ones(leftover.alive) if not between[row] & leftover.alive}
        at_seam = sum(1 << row for row in axes)
        central = (row for row, axis in axes.items() if not leftover.anticommuting(axis) & at_seam)
        chosen = _clifford_subset(leftover, sum(1 << row for row in central if _eighths(leftover, row) % 2 == 1))
        if chosen:
            _remove_product(leftover, {row: axes[row] for row in ones(chosen)}, seam)
        elif not _merge_a_pair(leftover, axes):
            break
    return leftover


def _eighths(leftover: Leftover, row: int) -> float:
    return 4 * leftover.angles[row].half_turns


def _merge_a_pair(leftover: Leftover, axes: dict[int, Pauli]) -> bool:
    earlier: dict[tuple[int, int], int] = {}
    for row, axis in axes.items():
        if (other := earlier.setdefault(axis[:2], row)) != row:
            leftover.absorb(row, axis, other)
            return True
    return False


def _basis(vectors: Iterable[int]) -> dict[int, int]:
    """A basis of the span, by leading bit; no other vector of it has that bit."""
    basis: dict[int, int] = {}
    for vector in vectors:
        for lead, other in basis.items():
            if vector >> lead & 1:
                vector ^= other
        if vector:
            lead = vector.bit_length() - 1
            basis = {key: other ^ vector if other >> lead & 1 else other for key, other in basis.items()}
            basis[lead] = vector
    return basis


def _coordinates(leftover: Leftover, rows: int) -> dict[int, int]:
    """For each of some rows that generate the others, the rows that have it as a factor."""
    return _basis(column & rows for column in leftover.x + leftover.z)


def _clifford_subset(leftover: Leftover, rows: int) -> int:
    """A large subset of these commuting π/4 rotations whose product is a Clifford gate."""
    linear = products = _coordinates(leftover, rows)
    for _ in range(2):
        products = _basis({a & b for a in products.values() for b in linear.values()})
    free = (row for row in ones(rows) if row not in products)
    null = [sum(1 << lead for lead, vector in products.items() if vector >> row & 1) | 1 << row for row in free]
    chosen = 0
    while (larger := max((chosen ^ v for v in null), key=int.bit_count, default=0)).bit_count() > chosen.bit_count():
        chosen = larger
    return chosen


def _times(left: Pauli, right: Pauli) -> Pauli:
    return left[0] ^ right[0], left[1] ^ right[1], (left[2] + right[2] + 2 * (left[1] & right[0]).bit_count()) % 4


def _remove_product(leftover: Leftover, axes: dict[int, Pauli], seam: int) -> None:
    """Replace the rotations by their product, expanded with u ⊕ v = u + v − 2uv into S and CZ on the generators."""
    factors = _coordinates(leftover, sum(1 << row for row in axes))
    eighths = {}
    for row, axis in axes.items():
        product = (0, 0, 0)
        for generator in (lead for lead, rows in factors.items() if rows >> row & 1):
            product = _times(product, axes[generator])
        eighths[row] = round(_eighths(leftover, row)) * (1 if product == axis else -1)
        leftover.remove(row)
    for generator, rows in factors.items():
        leftover.turn(axes[generator], sum(eighths[row] for row in ones(rows)) // 2, seam)
    for u, v in combinations(factors, 2):
        if sum(eighths[row] for row in ones(factors[u] & factors[v])) % 4:
            for axis, quarters in ((axes[u], 1), (axes[v], 1), (_times(axes[u], axes[v]), -1)):
                leftover.turn(axis, quarters, seam)
