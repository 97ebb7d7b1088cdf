"""Compare a pattern with a circuit without running either."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from mbqc_compile.algebra import field, gates
from mbqc_compile.algebra.frame import Frame, Paulis
from mbqc_compile.checking.alignment import Pair, pair_of
from mbqc_compile.checking.cancelling import leftovers
from mbqc_compile.checking.path_sum import distance_from_identity
from mbqc_compile.checking.verdict import Verification, proved, refuted, undecided
from mbqc_compile.checking.witnesses import by_random_inputs, fits_densely, pauli_witness
from mbqc_compile.model.angles import DEFAULT_TOLERANCE
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.reduction.dense import circuit_matrix
from mbqc_compile.reduction.equivalence import compare_frames
from mbqc_compile.reduction.from_circuit import reduced_scheme
from mbqc_compile.reduction.fusion import reduce_scheme
from mbqc_compile.reduction.merging import merge_rotations
from mbqc_compile.reduction.removal import first_round_frame
from mbqc_compile.reduction.to_circuit import as_circuit
from mbqc_compile.support.errors import LimitError, MBQCError

DEFAULT_DISTANCE = 1e-8
_MOST_QUBITS_BY_MATRIX = 7
_BINDINGS = 3
_MOST_PATH_SUMS = 2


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


def _compare_cliffords(frame: Frame, ideal: Frame, inputs: int) -> Verification:
    d, n = ideal.d, ideal.wires
    images, differs, signs = compare_frames(ideal, frame, inputs)
    if not (wrong := np.flatnonzero(differs | (signs != 0))).size:
        return proved()
    rows = field.others(2 * n, np.arange(inputs, n))
    back, units = frame.pull_back(images[rows]), field.identity(2 * n, d)[rows]
    # The fidelity is the share of the stabilizers that both maps have, or 0 if one has another sign.
    mismatch = field.add(back.vectors, field.negative(units, d), d)[:, : n + inputs]
    shared = field.null_space(mismatch.T, d)
    generators = Paulis(d, units[:, :n], units[:, n:], np.zeros(len(rows), np.int64))
    agree = np.array_equal(back.products(shared).phase, generators.products(shared).phase)
    value, row = float(d) ** (len(shared) - len(rows)) * agree, int(wrong[0])
    if row % n >= inputs:
        witness = images.text(row)
        return refuted(witness, f"{witness} stabilizes only the circuit's output", value, value)
    unit = field.identity(2 * n, d)[[row]]
    witness = Paulis.canonical(unit[:, :inputs], unit[:, n : n + inputs], d).text(0)
    reason = f"the circuit takes {witness} to {images.text(row)}, and the pattern to {frame.inverse().rows.text(row)}"
    return refuted(witness, reason, value, value)


def exact_check(
    subject: Scheme | Circuit, reference: Circuit, tolerance: float = DEFAULT_DISTANCE, simulate: bool = True
) -> Verification:
    """Prove that the maps are within `tolerance` of each other, or refute it. With `simulate`, also on states."""
    inputs = check_shapes(subject, reference)
    try:
        if subject.rotations or subject.records or reference.rotations or reference.records:
            pair = pair_of(_gate_list(subject), _gate_list(reference), inputs)
            result = _check_pair(pair, tolerance, simulate)
        else:
            mine, theirs = (replace(reference, readout=side.readout) for side in (subject, reference))
            pair, frames = Pair(mine, theirs, inputs, reference.outputs), map(clifford_frame, (subject, reference))
            result = _compare_cliffords(*frames, inputs)  # type: ignore[arg-type, call-arg]
    except LimitError as error:
        return undecided(str(error))
    if result.passed and (bit := pair.differing_bit) is not None:
        if pair.has_records:
            return undecided(f"the gates agree, but the classical bit {bit} is read elsewhere")
        reason = "the final measurements read other qudits, or into other bits"
        return refuted(f"classical bit {bit}", reason, result.fidelity, result.fidelity)
    return result


def _gate_list(source: Scheme | Circuit) -> Circuit:
    if isinstance(source, Scheme):
        return as_circuit(source)
    # Two conditional rotations that add up to a Pauli are deferred as the pattern has them.
    return merge_rotations(source, DEFAULT_TOLERANCE) if source.records else source


def _check_pair(pair: Pair, tolerance: float, simulate: bool) -> Verification:
    subject, reference = pair.subject, pair.reference
    if subject.d != 2:
        frames = (Frame.of(circuit.gates, pair.wires, circuit.d) for circuit in (subject, reference))
        result = _compare_cliffords(next(frames), next(frames), pair.inputs)
        return result if result.passed else undecided("the qudit circuits differ, but perhaps only in unread records")
    result = _by_cancelling(pair, tolerance)
    if result.passed:
        return result
    if names := _symbol_names(pair):
        return _at_random_values(pair, names, tolerance, simulate)
    rng = np.random.default_rng(0)
    if result.verdict == "undecided" and simulate and fits_densely(pair):
        found = by_random_inputs(pair, tolerance, rng)
        result = result if found is None else found
    if result.verdict == "refuted" and not pair.has_records and pair.wires <= _MOST_QUBITS_BY_MATRIX:
        overlap = np.vdot(circuit_matrix(subject, pair.inputs), circuit_matrix(reference, pair.inputs))
        value = min(1.0, float(abs(overlap) / 2**pair.inputs) ** 2)
        return replace(result, fidelity=value, interval=(value, value))
    return result


def _by_cancelling(pair: Pair, tolerance: float) -> Verification:
    identity, tried = Frame.of(gates.gate_array([]), pair.wires, 2), []
    distance, can_refute = math.inf, not pair.has_records and not _symbol_names(pair)
    for leftover in leftovers(pair.subject, pair.reference, pair.inputs):
        tried.append(leftover)
        if not leftover.alive:
            _, differs, signs = compare_frames(identity, leftover.frame(), pair.inputs)
            if differs.any() or signs.any():
                break
            if (distance := min(distance, leftover.error)) <= tolerance:
                return proved(distance)
    tried.sort(key=lambda leftover: (leftover.alive.bit_count(), leftover.error))
    for leftover in tried[:_MOST_PATH_SUMS]:
        if (distance := min(distance, distance_from_identity(leftover, pair.inputs))) <= tolerance:
            return proved(distance)
    for leftover in tried * can_refute:
        if (found := pauli_witness(leftover, pair.inputs, tolerance)) is not None:
            break
    else:
        left = tried[0].alive.bit_count()
        found = undecided(
            f"cancelling leaves {f'{left:,} rotations' if left else 'a Clifford gate'} on {pair.wires} wires, and "
            "neither a proof nor a witness was found"
        )
    if distance == math.inf:
        return found
    reason = f"the maps are at most {distance:.2g} apart, which is more than the tolerance of {tolerance:.2g}"
    return replace(found, reason=reason, distance=distance)


def _symbol_names(pair: Pair) -> list[str]:
    if not any(rotation.angle.terms for rotation in pair.subject.rotations + pair.reference.rotations):
        return []
    return sorted({symbol.name for symbol in pair.subject.symbols + pair.reference.symbols})


def _at_random_values(pair: Pair, names: list[str], tolerance: float, simulate: bool) -> Verification:
    """Maps that are analytic in their parameters agree everywhere if they agree at a random point."""
    rng, distances = np.random.default_rng(0), []
    # The first point is within the domain of every function that an angle may use.
    for low, high in [(0.1, 0.9), *[(-math.pi, math.pi)] * _BINDINGS]:
        values = dict(zip(names, rng.uniform(low, high, len(names)).tolist()))
        try:
            subject, reference = (bound(circuit, values) for circuit in (pair.subject, pair.reference))
        except MBQCError:
            continue
        result = _check_pair(replace(pair, subject=subject, reference=reference), tolerance, simulate)
        if not result.passed:
            return replace(result, witness=result.witness and f"{result.witness} at {values}")
        distances.append(result.distance or 0.0)
    return proved(max(distances), "random inputs") if distances else undecided("no values suit the parameters")


def bound(circuit: Circuit, values: dict[str, float]) -> Circuit:
    rotations = tuple(rotation._replace(angle=rotation.angle.bind(values)) for rotation in circuit.rotations)
    return replace(circuit, rotations=rotations, symbols=())


def with_readout_of(subject: Scheme | Circuit, reference: Circuit) -> Scheme | Circuit:
    """A pattern that was built by hand measures nothing, so it is read as the reference is."""
    is_bare = not subject.readout.measures and not subject.records and not reference.records
    return replace(subject, readout=reference.readout) if is_bare else subject
