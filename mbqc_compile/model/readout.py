"""The source circuit's classical results: where each comes from, and how its SDK writes them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field
from itertools import accumulate

import numpy as np

from mbqc_compile.support.arrays import Array

STYLES = ("qiskit", "cirq", "stim")
UNWRITTEN = -1


@dataclass(frozen=True)
class Readout:
    """Bit i is the value read in slot sources[i], plus flips[i]. Slots number the outputs, then the records.

    `registers` splits the bits into named runs; `detectors` and `observables` are parities of bits.
    """

    style: str = "qiskit"
    registers: tuple[tuple[str, int], ...] = ()
    sources: tuple[int, ...] = ()
    flips: tuple[int, ...] = ()
    detectors: tuple[tuple[int, ...], ...] = ()
    observables: tuple[tuple[int, ...], ...] = ()
    # Tells a circuit that has no bits from a pattern that was built by hand. It is not saved.
    is_of_a_circuit: bool = field(default=False, compare=False, repr=False)

    @property
    def measures(self) -> bool:
        return any(source != UNWRITTEN for source in self.sources)

    @property
    def has_results(self) -> bool:
        """Whether any bit can be other than 0: a measured one, or a constant 1."""
        return self.measures or any(self.flips)

    def of_all_outputs(self, outputs: int) -> Readout:
        """The readout of a circuit that ends by measuring every qudit."""
        return Readout(self.style, (("meas", outputs),), tuple(range(outputs)), (0,) * outputs)

    def spans(self) -> list[tuple[str, range]]:
        stops = accumulate(size for _, size in self.registers)
        return [(name, range(stop - size, stop)) for (name, size), stop in zip(self.registers, stops)]

    def columns_by_name(self) -> dict[str, list[int]]:
        """The bits of each register; a Cirq key that is measured again keeps growing."""
        columns: dict[str, list[int]] = {}
        for name, span in self.spans():
            columns.setdefault(name, []).extend(span)
        return columns

    def counts(self, samples: Array, d: int) -> dict[Hashable, int]:
        """Count the rows of `samples`, keyed as the source's SDK would."""
        rows = Counter(map(tuple, samples.tolist()))
        spans = [span for _, span in self.spans() if span]
        by_key = [columns for _, columns in sorted(self.columns_by_name().items())]
        counts: dict[Hashable, int] = {}
        for row, count in sorted(rows.items()):
            if self.style == "cirq":
                values = tuple(sum(row[i] * d**k for k, i in enumerate(reversed(key))) for key in by_key)
                counts[values[0] if len(values) == 1 else values] = count
            elif self.style == "stim":
                counts["".join(map(str, row))] = count
            else:
                counts[" ".join("".join(str(row[i]) for i in span) for span in spans)[::-1]] = count
        return counts


def parities(samples: Array, groups: tuple[tuple[int, ...], ...]) -> Array:
    """A column for each group: the parity of its bits in each row of `samples`."""
    result = np.zeros((len(samples), len(groups)), np.uint8)
    for column, bits in enumerate(groups):
        result[:, column] = samples[:, list(bits)].sum(axis=1) % 2
    return result
