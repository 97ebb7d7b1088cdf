"""Prove two circuits equal by pairing their rotations, from the last to the first.

The claim is a list of pairs of Paulis: any product of the first members has the same mean after one circuit as that
of the second members has after the other. It starts with the observables. If the circuits end with rotations by one
angle about P and Q, and these anticommute with the same pairs, then the claim follows from one with (P, Q) added,
about the circuits without them. When no rotation is left, the claim can be read off.

A stabilizer is a product of Z on wires that start in |0>, which commutes with every rotation that is left. Any Pauli
may be multiplied by one, and a Pauli that anticommutes with one has the mean 0. No step depends on the Clifford gates
that either circuit has used, so these may differ in all that the inputs and the measurements leave free.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, reduce
from typing import NamedTuple

from mbqc_compile.algebra.running_frame import Pauli
from mbqc_compile.checking.leftover import ROUNDING, Leftover, anticommute, excess_over_clifford, ones, rounded, times

# The search for other pairings stops once it has looked at this many rotations, or sooner if simulating is quick.
_MOST_WORK, _MOST_WORK_IF_NARROW, _NARROW = 300_000, 3000, 16
_ONE: Pauli = (0, 0, 0)

Twins = tuple[Pauli, Pauli]
# By its highest bit, each vector with a mask of the given vectors that add up to it.
Basis = dict[int, tuple[int, int]]


def _reduced(vector: int, basis: Basis, within: int = -1) -> tuple[int, int]:
    """What is left of a vector, and a mask of the given vectors that were added to it."""
    used = 0
    while (entry := basis.get(vector.bit_length())) is not None:
        vector, used = (vector ^ entry[0]) & within, used ^ entry[1]
    return vector, used


def _eliminated(vectors: Iterable[tuple[int, int]]) -> tuple[Basis, list[int]]:
    """From numbered vectors, a basis, and the masks of their sums that are 0."""
    basis: Basis = {}
    null = []
    for number, vector in vectors:
        rest, used = _reduced(vector, basis)
        if rest:
            basis[rest.bit_length()] = rest, used | 1 << number
        else:
            null.append(used | 1 << number)
    return basis, null


def _syndrome(axis: Pauli, paulis: Sequence[Pauli]) -> int:
    """A mask of the Paulis that anticommute with the axis."""
    x, z, _ = axis
    return sum(1 << k for k, other in enumerate(paulis) if (x & other[1] ^ z & other[0]).bit_count() & 1)


def commuting_products(paulis: Sequence[Pauli], stabilizers: Sequence[Pauli]) -> list[int]:
    """A basis of the products that commute with all stabilizers, as masks. Equal spaces get equal bases."""
    return _eliminated(enumerate(_syndrome(pauli, stabilizers) for pauli in paulis))[1]


class Side:
    """One circuit, with its `observables` pulled back to before its Clifford gate. The wires in `zeros` start in |0>.

    Methods take a mask of the rotations that are left.
    """

    def __init__(self, leftover: Leftover, observables: list[Pauli], zeros: int) -> None:
        self.leftover, self.observables, self.zeros = leftover, observables, zeros
        self.axis = cache(leftover.axis)
        self._crossing = cache(lambda row: leftover.anticommuting(self.axis(row)))
        self._known: tuple[int, int, Basis, list[Pauli]] | None = None

    def _products_of_z(self, alive: int) -> tuple[Basis, list[Pauli]]:
        """Which rotations the products of Z on `zeros` anticommute with, and the products that commute with all."""
        # That stays the same until a rotation goes that was the first to anticommute with one of them.
        if self._known is None or alive & ~self._known[0] or self._known[1] & ~alive:
            basis, null = _eliminated((q, self.leftover.x[q] & alive) for q in sorted(ones(self.zeros)))
            self._known = alive, sum(1 << top - 1 for top in basis), basis, [(0, z, 0) for z in null]
        return self._known[2:]

    def stabilizers(self, alive: int) -> list[Pauli]:
        return self._products_of_z(alive)[1]

    def last(self, alive: int, thorough: bool) -> dict[int, Pauli]:
        """The rotations that commute with all later ones. If `thorough`, also those that a stabilizer makes do so."""
        found, waiting, basis = {}, alive, self._products_of_z(alive)[0] if thorough else {}
        while waiting:
            bit = waiting & -waiting
            row = bit.bit_length() - 1
            blockers, z = _reduced(self._crossing(row) & alive & bit - 1, basis, alive)
            if not blockers:
                found[row] = times(self.axis(row), (0, z, 0))
            waiting &= ~bit if thorough else ~(bit | self._crossing(row))
        return found


class _Option(NamedTuple):
    """The second circuit's rotation `row` is one about `axis` by the first's angle, and then quarter turns."""

    row: int
    axis: Pauli
    quarters: int
    error: float


class _Claim:
    """Pairs of Paulis, in echelon form by their first members. Each stabilizer of the first side is paired with 1."""

    def __init__(self, wires: int) -> None:
        self.wires = wires
        self.pairs: dict[int, Twins] = {}
        self.stabilizers: dict[int, int] = {}

    def members(self, side: int) -> list[Pauli]:
        return [pair[side] for pair in self.pairs.values()]

    def reduced(self, first: Pauli, second: Pauli) -> Twins:
        while (pair := self.pairs.get((first[0] << self.wires | first[1]).bit_length())) is not None:
            first, second = times(first, pair[0]), times(second, pair[1])
        return first, second

    def is_trivial(self, first: Pauli, second: Pauli) -> bool:
        """For a first member that is a number: whether the second is that number times a stabilizer."""
        z = second[1]
        while z.bit_length() in self.stabilizers:
            z ^= self.stabilizers[z.bit_length()]
        return (second[0], z, second[2]) == first

    def add(self, first: Pauli, second: Pauli) -> bool:
        """False if the pair is at odds with the others."""
        first, second = self.reduced(first, second)
        if top := (first[0] << self.wires | first[1]).bit_length():
            self.pairs[top] = first, second
        return bool(top) or self.is_trivial(first, second)

    def restart(self, pairs: Sequence[Twins], mine: Sequence[Pauli], theirs: Sequence[Pauli]) -> bool:
        """Keep the products that commute with each side's stabilizers. False if the sides disagree."""
        products = commuting_products([pair[0] for pair in pairs], mine)
        if products != commuting_products([pair[1] for pair in pairs], theirs):
            return False
        self.pairs, self.stabilizers = {}, {z.bit_length(): z for _, z, _ in theirs}
        chosen = ([pairs[k] for k in ones(mask)] for mask in products)
        kept = [[reduce(times, members) for members in zip(*factors)] for factors in chosen]
        return all(self.add(stabilizer, _ONE) for stabilizer in mine) and all(self.add(*pair) for pair in kept)

    def turn(self, axis: Pauli, quarters: int) -> None:
        """Pull the second members back through quarter turns about the axis."""
        for top, (first, second) in self.pairs.items():
            if anticommute(second, axis):
                turned = times(second, (axis[0], axis[1], axis[2] + 3)) if quarters & 1 else second
                self.pairs[top] = first, times(turned, (0, 0, quarters & 2))


class _Pairing:
    """One attempt. Where a rotation has several possible partners, `choices` says which to take, or else the first."""

    def __init__(self, sides: tuple[Side, Side], choices: dict[int, int]) -> None:
        self.sides, self.choices = sides, choices
        self.alive = [side.leftover.alive for side in sides]
        self.claim = _Claim(sides[0].leftover.wires)
        self.guesses: dict[int, int] = {}
        self.error, self.work = sum(side.leftover.error for side in sides), 0
        self.holds = self._run()

    @property
    def left(self) -> int:
        return sum(mask.bit_count() for mask in self.alive)

    def _run(self) -> bool:
        pairs, known, thorough = list(zip(*(side.observables for side in self.sides))), None, False
        while True:
            stabilizers = [side.stabilizers(alive) for side, alive in zip(self.sides, self.alive)]
            fronts = [self._front(k, [pair[k] for pair in pairs], stabilizers[k], thorough) for k in (0, 1)]
            if None in fronts:
                thorough = False
                continue
            if stabilizers != known:
                if self.claim.restart(pairs, *stabilizers):
                    pairs, known = list(self.claim.pairs.values()), stabilizers
                    continue
            elif not self.left:
                return self._reads_true()
            elif self._pair_off(*fronts):  # type: ignore[arg-type]
                pairs, thorough = list(self.claim.pairs.values()), False
                continue
            if thorough:
                return False
            thorough = True

    def _front(
        self, k: int, paulis: list[Pauli], stabilizers: list[Pauli], thorough: bool
    ) -> dict[int, list[tuple[int, Pauli]]] | None:
        """A side's last rotations, by what they anticommute with. None if some went since nothing can see them."""
        last, before = self.sides[k].last(self.alive[k], thorough), self.alive[k]
        self.work += 1 + len(last)
        unseen = _eliminated(enumerate(_syndrome(stabilizer, paulis) for stabilizer in stabilizers * bool(last)))[0]
        front = defaultdict(list)
        for row, axis in last.items():
            front[syndrome := _syndrome(axis, paulis)].append((row, axis))
            if not _reduced(syndrome, unseen)[0]:
                self.alive[k] ^= 1 << row
        return front if self.alive[k] == before else None

    def _options(self, row: int, axis: Pauli, partners: list[tuple[int, Pauli]]) -> tuple[bool, list[_Option]]:
        """Whether the claim has an image of the axis already, and the possible partners, most alike first."""
        angle, found = self.sides[0].leftover.angles[row], []
        rest, image = self.claim.reduced(axis, _ONE)
        is_forced = rest[:2] == (0, 0)
        for other, other_axis in partners:
            for sign in (1, -1) if self.alive[1] >> other & 1 else ():
                signed = times(other_axis, (0, 0, 1 - sign))
                if not is_forced or self.claim.is_trivial(rest, times(signed, image)):
                    difference = rounded(self.sides[1].leftover.angles[other] * sign + angle * -1)
                    if (excess := excess_over_clifford(difference)) <= ROUNDING:
                        found.append(_Option(other, signed, round(2 * difference.half_turns) % 4, excess / 2))
        return is_forced, sorted(found, key=lambda option: (option.quarters != 0, option.axis[0] != axis[0]))

    def _pair_off(self, mine: dict[int, list[tuple[int, Pauli]]], theirs: dict[int, list[tuple[int, Pauli]]]) -> bool:
        """Take the pairs that leave no doubt or, if there are none, the least doubtful. False if there is no pair."""
        before, doubtful = self.left, []
        for syndrome, rotations in mine.items():
            for row, axis in rotations if syndrome in theirs else ():
                is_forced, options = self._options(row, axis, theirs[syndrome])
                if options and is_forced:
                    self._take(row, axis, options[0])
                elif options:
                    doubtful.append((len(options), row, axis, options))
        if self.left == before and doubtful:
            count, row, axis, options = min(doubtful)
            self.guesses[row] = count
            self._take(row, axis, options[self.choices.get(row, 0) % count])
        return self.left < before

    def _take(self, row: int, axis: Pauli, option: _Option) -> None:
        if option.quarters:
            self.claim.turn(option.axis, option.quarters)
        self.claim.add(axis, option.axis)
        self.alive[0] ^= 1 << row
        self.alive[1] ^= 1 << option.row
        self.error += option.error

    def _reads_true(self) -> bool:
        """With no rotation left, the members of each pair must be one operator on the open wires."""
        is_open = ~self.sides[0].zeros
        return all(
            (first[0], first[1] & is_open, first[2]) == (second[0], second[1] & is_open, second[2])
            for first, second in self.claim.pairs.values()
        )


def distance_by_matching(first: Side, second: Side) -> float:
    """A bound on the distance, or infinity. A wrong guess is mended where another leaves fewer rotations."""
    best = _Pairing((first, second), {})
    work, is_better = best.work, True
    most = _MOST_WORK_IF_NARROW if first.leftover.wires <= _NARROW else _MOST_WORK
    while is_better and not best.holds:
        is_better = False
        for row, count in reversed(best.guesses.items()):
            for shift in range(1, count):
                if best.holds or work > most:
                    break
                tried = _Pairing(best.sides, best.choices | {row: best.choices.get(row, 0) + shift})
                work += tried.work
                if tried.holds or tried.left < best.left:
                    best, is_better = tried, True
                    break
    return best.error if best.holds else math.inf
