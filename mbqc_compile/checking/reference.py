"""What the source circuit gives on random inputs and in random bases: by its own SDK, wherever that can say."""

from __future__ import annotations

import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from mbqc_compile.backend.plan import Plan
from mbqc_compile.checking.agreement import SPARE_SAMPLES
from mbqc_compile.checking.probes import Probe, also_reading, draw_probes, probed_plan
from mbqc_compile.checking.sdks.source import Source
from mbqc_compile.frontend.reading import read_unmerged
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.readout import Readout
from mbqc_compile.running import jobs
from mbqc_compile.running.device import seeds
from mbqc_compile.running.forms import Form
from mbqc_compile.running.registry import resolve
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.sdks import is_instance, sdk_of

log = logging.getLogger("mbqc_compile")

# The reference has this many samples for each shot, and may take this many times "some seconds" to draw them.
_SAMPLES_PER_SHOT = _PATIENCE = 4


def source_of(circuit: Any, reading: Circuit) -> Source:
    if is_instance(circuit, "qiskit.quantum_info", "Clifford"):
        circuit = circuit.to_circuit()
    if sdk_of(circuit) == "qiskit":
        from mbqc_compile.checking.sdks.qiskit_source import QiskitSource

        return QiskitSource(circuit, reading)
    if sdk_of(circuit) == "cirq":
        from mbqc_compile.checking.sdks.cirq_source import CirqSource

        return CirqSource(circuit, reading)
    from mbqc_compile.checking.sdks.stim_source import StimSource

    return StimSource(circuit, reading)


def sampling_source(circuit: Any, reading: Circuit, drop_noise: bool) -> Source | None:
    """None if there is no SDK circuit, or if it has noise that only the reader knows how to leave out."""
    if circuit is None:
        return None
    if drop_noise and sdk_of(circuit) != "stim":
        try:
            read_unmerged(circuit)
        except MBQCError:
            return None
    return source_of(circuit, reading)


@dataclass(frozen=True)
class Reference:
    """For each probe, `samples` of the source's classical bits and then of the outputs in `read`.

    `sdk` names the SDK that simulated the source, or is None if the package's own reading of it was simulated.
    """

    probes: list[Probe]
    read: list[int]
    samples: list[Array]
    is_affine: bool
    sdk: str | None

    def plans(self, subject: Form | Circuit) -> list[Plan]:
        readout = _with_results((subject if isinstance(subject, Circuit) else subject.scheme).readout)
        return [probed_plan(subject, probe, also_reading(readout, self.read)) for probe in self.probes]


def _with_results(readout: Readout) -> Readout:
    return readout if readout.has_results else Readout(readout.style)


def sample_reference(
    circuit: Circuit, source: Source | None, inputs: int, own: Readout | None, count: int, shots: int, seed: int | None
) -> Reference:
    """Draw `count` probes for a subject with these `inputs` and its `own` readout, which will get `shots` each.

    With no readout, the final measurements stay in Z.
    """
    readout, outputs = _with_results(circuit.readout), circuit.outputs if source is None else source.reading.outputs
    final = {slot for slot in readout.sources if 0 <= slot < outputs}
    read = [q for q in range(outputs) if q not in final]
    # A basis can be turned only where the two agree on whether the qudit's measurement is final.
    turned = set(range(outputs) if own else read)
    for slots in zip(readout.sources, own.sources if own else ()):
        turned -= set(slots) if slots[0] != slots[1] else set()
    plain = probed_plan(circuit, Probe([], []), also_reading(readout, read))
    bits = len(plain.decoder.corrections)
    least = bits + SPARE_SAMPLES if plain.is_clifford else max(2, shots)
    wanted = least if plain.is_clifford else _SAMPLES_PER_SHOT * least
    # The reference must not share its random numbers with a run that has the same seed.
    rng = np.random.default_rng(None if seed is None else [seed, 1])

    def drawn(turnable: set[int], sample: Callable[[Probe, int, int], Array], size: int, sdk: str | None) -> Reference:
        probes = draw_probes(circuit.d, inputs, turned & turnable, count, rng)
        own_seeds = seeds(int(rng.integers(2**31)), count)
        samples = [sample(probe, size, own_seed)[:, -bits:] for probe, own_seed in zip(probes, own_seeds)]
        return Reference(probes, read, samples, plain.is_clifford, sdk)

    if source is not None and (affordable := _PATIENCE * source.practical_shots(plain) / count) >= least:
        try:
            return drawn(*source.sampler(read), int(min(wanted, affordable)), source.sdk)
        except Exception as error:
            log.info("%s cannot simulate the source (%s), so the reference is its reading.", source.sdk, error)
    simulator = resolve("cirq" if circuit.d != 2 else "stim" if plain.is_clifford else "aer")
    simulator.require(plain)

    def by_reading(probe: Probe, size: int, own_seed: int) -> Array:
        return jobs.sample(simulator, probed_plan(circuit, probe, plain.decoder.readout), size, own_seed)

    return drawn(turned, by_reading, wanted, None)
