"""Cancel a unitary circuit against another's inverse, by one method after another."""

from __future__ import annotations

from collections.abc import Iterator

from mbqc_compile.checking.leftover import ROUNDING, Leftover, inverse, joined, ones
from mbqc_compile.checking.local_blocks import cancel_by_blocks
from mbqc_compile.model.angles import Angle
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.reduction.merging import merge_rotations

# Merging does not count what it rounds, so it may round only the last digits.
_LAST_DIGITS = 1e-14


def leftovers(subject: Circuit, reference: Circuit, inputs: int) -> Iterator[Leftover]:
    """The subject and then the reference's inverse, as each method leaves it. Only the first `inputs` wires are open.

    Each is that same map, or its inverse, on the open inputs, to within its `error`.
    """
    mine, theirs = merge_rotations(subject, _LAST_DIGITS), merge_rotations(inverse(reference), _LAST_DIGITS)
    merged = Leftover(merge_rotations(joined(mine, theirs), _LAST_DIGITS))
    while _merge_on_inputs(merged, inputs):
        pass
    yield merged
    if any(rotation.angle.terms for rotation in mine.rotations + theirs.rotations):
        return
    # A transpiler merges some rotations and not others, and it may be the reference that it has worked on.
    for peeled, other in ((subject, theirs), (subject, inverse(reference)), (reference, inverse(mine))):
        if (by_blocks := cancel_by_blocks(peeled, other)) is not None:
            yield by_blocks


def _merge_on_inputs(leftover: Leftover, inputs: int) -> bool:
    """Merge rotations whose axes differ only by Z on wires that start in |0>, and say if any row went.

    Such a product of Z is still 1 at a rotation if it commutes with that rotation and all before it. This also
    removes the rows that rounding has kept from cancelling.
    """
    before, is_open = leftover.alive, (1 << inputs) - 1
    earlier: dict[tuple[int, int], list[tuple[int, int]]] = {}

    def is_one(z: int, row: int) -> bool:
        return not leftover.blockers((0, z, 0), row - 1)

    for row in ones(before):
        x, z, _ = axis = leftover.axis(row)
        if not x and not z & is_open and is_one(z, row):
            leftover.remove(row)
            continue
        alike, blockers = earlier.setdefault((x, z & is_open), []), leftover.blockers(axis, row)
        for other, other_z in reversed(alike):
            if blockers & (1 << other) - 1:
                break
            if leftover.alive >> row & leftover.alive >> other & 1 and is_one(z ^ other_z, other):
                leftover.absorb(row, axis, other)
        if leftover.alive >> row & 1:
            leftover.add(row, axis, Angle(), ROUNDING)
            alike.append((row, z))
    return leftover.alive not in (0, before)
