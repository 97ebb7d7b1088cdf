"""Compare a pattern with a circuit without running either."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.algebra.frame import Frame, Paulis
from mbqc_compile.algebra.jit import Array
from mbqc_compile.frontend.reading import read_unmerged
from mbqc_compile.model.angles import DEFAULT_TOLERANCE
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.graph import Graph
from mbqc_compile.model.pattern import Pattern
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.reduction.dense import circuit_matrix
from mbqc_compile.reduction.equivalence import compare_frames
from mbqc_compile.reduction.from_circuit import reduced_scheme
from mbqc_compile.reduction.fusion import reduce_scheme
from mbqc_compile.reduction.removal import first_round_frame
from mbqc_compile.reduction.to_circuit import as_circuit
from mbqc_compile.support.errors import MBQCError

_MOST_QUBITS_BY_MATRIX = 7
_MATRIX_TOLERANCE = 1e-8


@dataclass(frozen=True)
class Verification:
    """`method` is "exact", "stabilizers", "parities" or "distribution".

    For the first two, `fidelity` is the process fidelity; for the others it scores the measured distribution,
    and there is no `interval`. `witness` is a Pauli on which the two maps differ, and `reason` says how.
    """

    passed: bool
    fidelity: float
    interval: tuple[float, float] | None
    method: str
    witness: str | None = None
    reason: str | None = None

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        figure = f"{'fidelity' if self.interval else 'score'} {self.fidelity:.4f}"
        if self.interval is not None and self.method != "exact":
            figure += " (interval {:.4f} to {:.4f})".format(*self.interval)
        return f"{'passed' if self.passed else f'FAILED: {self.reason}'}\n{figure}, method: {self.method}"


def source_circuit(source: Any, drop_noise: bool) -> Circuit:
    """What to compare against: a circuit gate for gate, with nothing merged, or a pattern's own map."""
    if isinstance(source, Pattern | Graph):
        source._scheme.require_bound("verify")
        return as_circuit(source._scheme)
    circuit = read_unmerged(source, drop_noise=drop_noise)
    if circuit.symbols:
        raise MBQCError("The circuit has unbound parameters. Bind them first.")
    return circuit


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
        return Verification(True, 1.0, (1.0, 1.0), "exact")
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
        return Verification(
            False, value, (value, value), "exact", witness, f"{witness} stabilizes only the circuit's output"
        )
    unit = field.identity(2 * n, d)[[row]]
    witness = Paulis.canonical(unit[:, :inputs], unit[:, n : n + inputs], d).text(0)
    reason = f"the circuit takes {witness} to {images.text(row)}, and the pattern to {frame.inverse().rows.text(row)}"
    return Verification(False, value, (value, value), "exact", witness, reason)


def _matrix(source: Scheme | Circuit, inputs: int) -> Array:
    return circuit_matrix(source if isinstance(source, Circuit) else as_circuit(source), inputs)


def exact_check(subject: Scheme | Circuit, reference: Circuit) -> Verification | None:
    """By tableau for Clifford isometries, and by matrix for other small ones. None for anything else."""
    inputs, frame, ideal = check_shapes(subject, reference), clifford_frame(subject), clifford_frame(reference)
    if frame is not None and ideal is not None:
        result = _compare_cliffords(frame, ideal, inputs)
    elif subject.records or reference.records or reference.outputs > _MOST_QUBITS_BY_MATRIX:
        return None
    else:
        actual, wanted = _matrix(subject, inputs), _matrix(reference, inputs)
        overlap = np.vdot(actual, wanted)
        value = min(1.0, float(abs(overlap) / 2**inputs) ** 2)
        # The fidelity is too blunt to decide: it falls only with the square of an error.
        distance = np.linalg.norm(actual * np.exp(1j * np.angle(overlap)) - wanted, 2)
        reason = None if distance <= _MATRIX_TOLERANCE else "the two matrices differ"
        result = Verification(reason is None, value, (value, value), "exact", reason=reason)
    mine, theirs = subject.readout, reference.readout
    if (
        result.passed
        and mine.measures
        and theirs.measures
        and (mine.sources, mine.flips) != (theirs.sources, theirs.flips)
    ):
        return replace(result, passed=False, reason="the final measurements read other qudits, or into other bits")
    return result


def with_readout_of(subject: Scheme | Circuit, reference: Circuit) -> Scheme | Circuit:
    """A pattern that was built by hand measures nothing, so it is read as the reference is."""
    is_bare = not subject.readout.measures and not subject.records and not reference.records
    return replace(subject, readout=reference.readout) if is_bare else subject
