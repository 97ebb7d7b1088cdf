"""Relate a written circuit to the qubits and bits of its source."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from typing import Any

from mbqc_compile.support.errors import listing
from mbqc_compile.support.sdks import sdk_of


def on_wires_of(source: Any, extracted: Any) -> Any:
    """A circuit from the source's pattern, on the source's own qubits and bits if both are of one SDK."""
    sdk = sdk_of(source)
    if sdk != sdk_of(extracted) or sdk == "stim":
        return extracted
    if sdk == "cirq":
        qubits = sorted(source.all_qubits())
        return extracted.transform_qubits(lambda line: qubits[line.x])
    from mbqc_compile.frontend.qiskit.bits import readout_runs

    result = source.copy_empty_like(vars_mode="drop")
    result.global_phase = extracted.global_phase
    qubit = dict(zip(extracted.qubits, result.qubits))
    bit = dict(zip(extracted.clbits, (bit for _, bits in readout_runs(source) for bit in bits)))
    for item in extracted.data:
        result._append(item.replace(qubits=[qubit[q] for q in item.qubits], clbits=[bit[c] for c in item.clbits]))
    return result


def _joined(circuit: Any, wires: Sequence[int]) -> Iterator[tuple[int, ...]]:
    wire = dict(zip(circuit.qubits, wires))
    for item in circuit.data:
        own = [wire[qubit] for qubit in item.qubits]
        if item.is_control_flow():
            for body in item.operation.blocks:
                yield from _joined(body, own)
        elif len(own) > 1 and not item.is_directive():
            yield tuple(sorted(own))


def warn_of_new_pairs(source: Any, result: Any) -> None:
    """A source on physical qubits may have fitted a device that the result does not."""
    if not sdk_of(source) == sdk_of(result) == "qiskit" or source.layout is None:
        return
    old, new = (set(_joined(circuit, range(circuit.num_qubits))) for circuit in (source, result))
    if new - old and all(len(joined) == 2 for joined in old):
        warnings.warn(
            f"The result joins the physical qubits {listing(sorted(new - old), 3)}, which the source does not. "
            "To keep to a device's couplers, use optimize --device.",
            stacklevel=1,
        )
