"""Compare a pattern with a circuit without running either. `equality` says what equal means."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from mbqc_compile.algebra.frame import Frame
from mbqc_compile.checking.cancelling import LAST_DIGITS
from mbqc_compile.checking.cliffords import compare_observables, compare_unitaries
from mbqc_compile.checking.equality import Pair, pair_of
from mbqc_compile.checking.parameters import at_random_values, has_symbols
from mbqc_compile.checking.random_inputs import by_random_inputs
from mbqc_compile.checking.results import in_order_of, unmatched_result
from mbqc_compile.checking.rewriting import by_rewriting
from mbqc_compile.checking.verdict import Verification, proved, refuted, undecided
from mbqc_compile.model.angles import DEFAULT_TOLERANCE
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.reduction.dense import circuit_matrix
from mbqc_compile.reduction.from_circuit import reduced_scheme
from mbqc_compile.reduction.fusion import reduce_scheme
from mbqc_compile.reduction.merging import merge_rotations
from mbqc_compile.reduction.removal import first_round_frame
from mbqc_compile.reduction.to_circuit import as_circuit
from mbqc_compile.support.errors import LimitError, MBQCError

DEFAULT_DISTANCE = 1e-8
_MOST_QUBITS_BY_MATRIX = 7


def reduced(source: Scheme | Circuit) -> Scheme:
    if isinstance(source, Circuit):
        return reduced_scheme(source, DEFAULT_TOLERANCE)
    return reduce_scheme(source, DEFAULT_TOLERANCE)


def clifford_frame(source: Scheme | Circuit) -> Frame | None:
    """The frame of a Clifford isometry, and None for anything else."""
    if source.records:
        return None
    if source.rotations:
        source = reduced(source)
    if isinstance(source, Circuit):
        return Frame.of(source.gates, source.wires, source.d)
    return None if source.rotations else first_round_frame(source)


def _shape(source: Scheme | Circuit) -> tuple[int, int, int]:
    if isinstance(source, Circuit):
        return source.d, source.inputs, source.outputs
    return source.d, len(source.inputs), len(source.outputs)


def check_shapes(subject: Scheme | Circuit, reference: Circuit) -> int:
    """The number of inputs to compare on: none, if the pattern has fixed its inputs in |0>."""
    (d, inputs, outputs), wanted = _shape(subject), _shape(reference)
    if (d, inputs or wanted[1], outputs) != wanted:
        raise MBQCError(
            f"(dimension, inputs, outputs) is {_shape(subject)} for the pattern but {wanted} for the circuit."
        )
    return inputs


def exact_check(
    subject: Scheme | Circuit,
    reference: Circuit,
    tolerance: float = DEFAULT_DISTANCE,
    discarded: Collection[int] = (),
    rounding: float = 0.0,
) -> Verification:
    """Prove that the two are within `tolerance` of each other, or refute it.

    The state of the `discarded` outputs does not count. Reading has moved the two by up to `rounding`.
    """
    inputs = check_shapes(subject, reference)
    if (name := unmatched_result(subject.readout, reference.readout)) is not None:
        return refuted(name, f"only one of the two has the result {name}")
    try:
        result = _check(subject, reference, inputs, tolerance, discarded)
    except LimitError as error:
        return undecided(str(error))
    if not result.passed or not rounding:
        return result
    if (distance := (result.distance or 0.0) + rounding) <= tolerance:
        return proved(distance, result.method)
    return undecided(f"with what reading has rounded, the maps are only known to be {distance:.2g} apart", distance)


def _check(
    subject: Scheme | Circuit, reference: Circuit, inputs: int, tolerance: float, discarded: Collection[int]
) -> Verification:
    readout, gatewise = in_order_of(subject.readout, reference.readout), None
    if not (subject.rotations or subject.records or reference.rotations or reference.records):
        gatewise = compare_unitaries(clifford_frame(subject), clifford_frame(reference), inputs)  # type: ignore[arg-type]
        if readout == reference.readout and (gatewise.passed or not readout.measures):
            return gatewise
    pair = pair_of(replace(_gate_list(subject), readout=readout), _gate_list(reference), inputs, discarded)
    result = _check_pair(pair, tolerance)
    if result.verdict == "refuted" and gatewise is not None and not gatewise.passed:
        return replace(result, fidelity=gatewise.fidelity, interval=gatewise.interval)
    return result


def _gate_list(source: Scheme | Circuit) -> Circuit:
    if isinstance(source, Scheme):
        return as_circuit(source)
    # Two conditional rotations that add up to a Pauli are deferred as the pattern has them.
    return merge_rotations(source, LAST_DIGITS) if source.records else source


def _check_pair(pair: Pair, tolerance: float) -> Verification:
    if not (pair.subject.rotations or pair.reference.rotations):
        return compare_observables(pair)
    result = by_rewriting(pair, tolerance)
    if result.passed:
        return result
    if has_symbols(pair):
        return at_random_values(pair, lambda numeric: _check_pair(numeric, tolerance))
    if result.verdict == "undecided" and (simulated := by_random_inputs(pair, tolerance)) is not None:
        result = simulated
    if result.verdict == "refuted" and pair.is_unitary and pair.wires <= _MOST_QUBITS_BY_MATRIX:
        overlap = np.vdot(*(circuit_matrix(circuit, pair.inputs) for circuit in pair.circuits))
        value = min(1.0, float(abs(overlap) / 2**pair.inputs) ** 2)
        return replace(result, fidelity=value, interval=(value, value))
    return result
