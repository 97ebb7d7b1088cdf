"""Check this package's reading of a circuit against the SDK's own simulation of it.

A pattern and its reference pass through the same reader, so no comparison of the two can show a fault there.
"""

from __future__ import annotations

import logging
from collections.abc import Iterator
from typing import Any

import numpy as np

from mbqc_compile.backend.plan import plan_circuit
from mbqc_compile.checking.agreement import agreement
from mbqc_compile.checking.parameters import bound
from mbqc_compile.checking.reference import sample_reference, sampling_source, source_of
from mbqc_compile.checking.sdks.source import Source
from mbqc_compile.checking.verdict import Verification, refuted
from mbqc_compile.frontend.reading import read_unmerged
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.running import jobs
from mbqc_compile.running.registry import resolve
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.sdks import sdk_of

log = logging.getLogger("mbqc_compile")

_PROBES, _SHOTS = 6, 64
_MOST_SAMPLED_QUBITS, _MOST_SAMPLED_GATES = 14, 2000


def misreading(circuit: Any, reading: Circuit, drop_noise: bool) -> Verification | None:
    """A refutation, if the SDK disagrees with the reading."""
    rng = np.random.default_rng(0)
    if reading.symbols:
        values = dict(
            zip((symbol.name for symbol in reading.symbols), rng.uniform(0.1, 0.9, len(reading.symbols)).tolist())
        )
        try:
            circuit, reading = _assigned(circuit, values), bound(reading, values)
        except MBQCError:
            return None
        if sdk_of(circuit) == "cirq" and read_unmerged(circuit, drop_noise=drop_noise).symbols:
            # Cirq overlooks the parameters of some gates, and cannot simulate those.
            return None
    source = source_of(circuit, reading)
    part = next(_misread_parts(source, rng), None)
    if part is None and _samples_differ(sampling_source(circuit, reading, drop_noise)):
        part = "the circuit's measurements"
    if part is None:
        return None
    return refuted(part, f"{source.sdk} simulates {part} otherwise than it was read. Please report the circuit")


def _assigned(circuit: Any, values: dict[str, float]) -> Any:
    if sdk_of(circuit) == "qiskit":
        from mbqc_compile.frontend.qiskit.definitions import unshared

        return unshared(circuit).assign_parameters(values)
    import cirq

    return cirq.resolve_parameters(circuit, values)


def _misread_parts(source: Source, rng: np.random.Generator) -> Iterator[str]:
    """The whole circuit if it is small and unitary, and otherwise each kind of gate in it."""
    whole = source.whole()
    parts = source.pieces(rng) if whole is None else [("the circuit", whole)]
    for name, unitary in parts:
        try:
            if source.differs(unitary, source.reading if unitary is whole else read_unmerged(unitary), rng):
                yield name
        except Exception as error:
            log.debug("%s cannot simulate %s: %s", source.sdk, name, error)


def _samples_differ(source: Source | None) -> bool:
    if source is None or not (source.reading.records or source.reading.readout.measures):
        return False
    reading = source.reading
    is_small = reading.d**reading.wires <= 2**_MOST_SAMPLED_QUBITS and len(reading.gates) <= _MOST_SAMPLED_GATES
    if not is_small and source.sdk != "Stim":
        return False
    if source.practical_shots(plan_circuit(reading)) < 4 * _PROBES * _SHOTS:
        return False
    reference = sample_reference(reading, source, reading.inputs, reading.readout, _PROBES, _SHOTS, 0)
    simulator = resolve("cirq" if reading.d != 2 else "stim" if reference.is_affine else "aer")
    samples = [jobs.sample(simulator, plan, _SHOTS, k) for k, plan in enumerate(reference.plans(reading))]
    return not agreement(reference.samples, samples, reading.d, reference.is_affine).consistent
