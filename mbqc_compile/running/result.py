"""What a run gives back."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from mbqc_compile.backend.plan import Decoder
from mbqc_compile.model.readout import parities
from mbqc_compile.support.arrays import Array


@dataclass(frozen=True, eq=False)
class Result:
    """What `run` and `fetch` give. A dry run has no counts and no rows.

    Attributes:
        counts: The shots of each result, under the keys that the source's SDK would give.
        backend: The name of the simulator or the device.
        shots: The shots that were asked for.
        samples: A row of the source's bits for each shot.
        detectors: For a Stim source, a row of its detectors' plain parities for each shot.
        observables: The same for its observables.
        circuit: What was sent, in the backend's SDK.
        qubits: The physical qubits that it uses.
        corrections: "feedforward" or "postprocess".
        reuse: Whether measured qubits may have been reset and used again.
        form: On a device "space", "wires" or "routed"; on a backend with no couplers, "pattern".
        predicted_error: The chance of at least one error in a shot, if the device has a calibration.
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
    form: str | None = None
    predicted_error: float | None = None


def result_of(decoder: Decoder, samples: Array, backend: str, shots: int, **details: Any) -> Result:
    readout = decoder.readout
    detectors, observables = parities(samples, readout.detectors), parities(samples, readout.observables)
    return Result(readout.counts(samples, decoder.d), backend, shots, samples, detectors, observables, **details)
