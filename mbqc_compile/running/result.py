"""What a run gives back."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from mbqc_compile.algebra.jit import Array
from mbqc_compile.backend.plan import Decoder
from mbqc_compile.model.readout import parities


@dataclass(frozen=True, eq=False)
class Result:
    """`counts` has the keys that the source's SDK would give; `samples` has a row of its bits for each shot.

    `detectors` and `observables` hold the plain parities that a Stim source defines. `circuit` is what was sent, on
    the physical `qubits`. A dry run has no counts and no rows.
    """

    counts: dict[Hashable, int]
    backend: str
    shots: int
    samples: Array = field(repr=False)
    detectors: Array = field(repr=False)
    observables: Array = field(repr=False)
    circuit: Any = field(default=None, repr=False)
    qubits: tuple[Any, ...] = ()
    corrections: str | None = None
    reuse: bool | None = None


def result_of(decoder: Decoder, samples: Array, backend: str, shots: int, **details: Any) -> Result:
    readout = decoder.readout
    detectors, observables = parities(samples, readout.detectors), parities(samples, readout.observables)
    return Result(readout.counts(samples, decoder.d), backend, shots, samples, detectors, observables, **details)
