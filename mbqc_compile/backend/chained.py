"""Post-processing in which each raw bit is corrected by a few corrected bits before it."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from mbqc_compile.support.arrays import Array


@dataclass(frozen=True)
class ChainedCorrections(Sequence[tuple[tuple[int, int], ...]]):
    """For qubits. Each of the `links`, in time order, adds the corrected values of some bits to a later bit.

    As a sequence it gives the raw terms for each of the first `results` bits. Those can reach back to the start of
    a long circuit, and so are worked out only when they are asked for.
    """

    results: int
    links: tuple[tuple[int, tuple[int, ...]], ...]

    @cached_property
    def _time_of(self) -> dict[int, int]:
        return {bit: time for time, (bit, _) in enumerate(self.links)}

    def __len__(self) -> int:
        return self.results

    def __getitem__(self, bit: int) -> tuple[tuple[int, int], ...]:  # type: ignore[override]
        if not 0 <= bit < self.results:
            raise IndexError(bit)
        return tuple((other, 1) for other in sorted(self.raw_parity([bit])) if other != bit)

    def raw_parity(self, bits: Iterable[int]) -> list[int]:
        """The raw bits whose sum is that of these corrected bits. Where the history cancels, it is never visited."""
        time_of, found = self._time_of, []
        latest_first = sorted(-time_of[bit] for bit in bits if bit in time_of)
        while latest_first:
            key = heapq.heappop(latest_first)
            if latest_first and latest_first[0] == key:
                heapq.heappop(latest_first)
                continue
            bit, earlier = self.links[-key]
            found.append(bit)
            for other in earlier:
                heapq.heappush(latest_first, -time_of[other])
        return found

    def corrected(self, raw: Array) -> Array:
        """The first `results` columns, corrected, for a row of raw bits for each shot."""
        values = raw.T.copy()
        for bit, earlier in self.links:
            for other in earlier:
                values[bit] ^= values[other]
        return values[: self.results].T
