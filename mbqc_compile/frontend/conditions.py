"""Boolean functions of measurement results, as a reduced ordered decision diagram."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from itertools import islice
from operator import and_, xor

from mbqc_compile.model.angles import Condition, Cube
from mbqc_compile.model.saved_format import MOST_CUBES
from mbqc_compile.support.errors import MBQCError

FALSE, TRUE = 0, 1
_MOST_NODES = 1_000_000


class Conditions:
    """Each function is an integer, and equal functions are equal integers. Later records are tested first."""

    def __init__(self) -> None:
        self._nodes = [(-1, FALSE, FALSE), (-1, TRUE, TRUE)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._results: dict[tuple[object, int, int], int] = {}

    def _node(self, record: int, low: int, high: int) -> int:
        if low == high:
            return low
        if (record, low, high) not in self._numbers:
            if len(self._nodes) > _MOST_NODES:
                raise MBQCError("A classical condition is too intricate. Split it into simpler ones.")
            self._numbers[record, low, high] = len(self._nodes)
            self._nodes.append((record, low, high))
        return self._numbers[record, low, high]

    def result(self, record: int, flipped: bool = False) -> int:
        return self._node(record, int(flipped), int(not flipped))

    def latest_record(self, function: int) -> int:
        return self._nodes[function][0]

    def combine(self, operation: Callable[[int, int], int], left: int, right: int) -> int:
        if left <= TRUE and right <= TRUE:
            return int(operation(left, right))
        if operation is and_ and min(left, right) <= TRUE:
            return max(left, right) if min(left, right) == TRUE else FALSE
        if (operation, left, right) not in self._results:
            record = max(self._nodes[left][0], self._nodes[right][0])
            halves = (self._nodes[n][1:] if self._nodes[n][0] == record else (n, n) for n in (left, right))
            low, high = (self.combine(operation, *pair) for pair in zip(*halves))
            self._results[operation, left, right] = self._node(record, low, high)
        return self._results[operation, left, right]

    def negate(self, function: int) -> int:
        return self.combine(xor, function, TRUE)

    def both(self, left: int, right: int) -> int:
        return self.combine(and_, left, right)

    def select(self, condition: int, chosen: int, otherwise: int) -> int:
        return self.combine(xor, otherwise, self.both(condition, self.combine(xor, chosen, otherwise)))

    def equals(self, bits: Sequence[int], value: int) -> int:
        """Whether the bits, least significant first, spell the value."""
        literals = (bit if value >> k & 1 else self.negate(bit) for k, bit in enumerate(bits))
        return FALSE if value >> len(bits) else reduce(self.both, literals, TRUE)

    def parity(self, function: int) -> tuple[list[int], int] | None:
        """(records, constant) if the function is their sum modulo 2."""
        records = []
        while function > TRUE:
            record, function, high = self._nodes[function]
            if high != self.negate(function):
                return None
            records.append(record)
        return records, function

    def _paths(self, function: int) -> Iterator[Cube]:
        if function == TRUE:
            yield ()
        elif function != FALSE:
            record, *branches = self._nodes[function]
            for value, branch in enumerate(branches):
                yield from ((*cube, (record, value)) for cube in self._paths(branch))

    def cubes(self, function: int) -> Condition:
        cubes = tuple(islice(self._paths(function), MOST_CUBES + 1))
        if len(cubes) > MOST_CUBES:
            raise MBQCError(f"A classical condition has more than {MOST_CUBES} cases. Split it into simpler ones.")
        return cubes
