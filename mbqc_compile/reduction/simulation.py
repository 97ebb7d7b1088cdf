"""The output state of a pattern, for an input state and given or random outcomes."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from mbqc_compile.algebra import field, gates
from mbqc_compile.algebra.amplitudes import add_pauli
from mbqc_compile.algebra.dense import apply_matrix, check_dense, gate_matrix
from mbqc_compile.algebra.flow import WireOrder
from mbqc_compile.model.byproducts import outcome_vector
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.schedule import order_for_reuse
from mbqc_compile.model.scheme import Z_BASIS, Scheme
from mbqc_compile.reduction.live_state import LiveState, collapse, most_alive, turn_of
from mbqc_compile.reduction.read_off import canonical_gates
from mbqc_compile.reduction.rotation_form import FLIP, RotationForm, y_counts
from mbqc_compile.reduction.to_circuit import as_circuit
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError, check_integer
from mbqc_compile.support.limits import enforce

# Up to this many amplitudes, a narrower form of the pattern is not worth finding.
_FEW_AMPLITUDES = 2**12


def simulate(scheme: Scheme, state: Any, outcomes: Any, seed: Any, correct: bool) -> Array:
    scheme.require_bound("simulate")
    if seed is not None and not isinstance(seed, np.random.Generator):
        check_integer("seed", seed, 0)
    d, rng, given = scheme.d, np.random.default_rng(seed), _given_outcomes(scheme, outcomes)
    check_dense(d, len(scheme.outputs), f"The state of {len(scheme.outputs)} outputs")
    start = _input_state(scheme, state)
    order, along = order_for_reuse(scheme) if correct or scheme.records else _any_order(scheme)
    alive = most_alive(scheme, order)
    # Corrected outcomes leave no trace, so a pattern with many live qudits can give way to its own circuit.
    as_gates = correct and alive > scheme.slots + 1 and d**alive > _FEW_AMPLITUDES
    held = scheme.slots if as_gates else alive
    remedy = 'compile(circuit, "width") gives a pattern with few.'
    enforce("amplitudes", d**held, f"Simulating {held} live qudits", remedy)
    if not as_gates:
        return LiveState(scheme, start, correct, along).run(order, given, rng)
    records = {k: given[v] for k, v in enumerate(scheme.recorded.tolist()) if v in given}
    return _run_circuit(as_circuit(scheme), start, records, dict(enumerate(scheme.names(scheme.recorded))), rng)


def _input_state(scheme: Scheme, state: Any) -> Array:
    count = len(scheme.inputs)
    check_dense(scheme.d, count, f"The state of {count} inputs")
    size = scheme.d**count
    if state is None:
        return np.eye(1, size, dtype=complex)[0]
    try:
        vector = np.array(state, complex)
    except (TypeError, ValueError):
        raise MBQCError(f"The state must be a vector of {size} amplitudes, not a {type(state).__name__}.") from None
    if vector.shape not in ((size,), (size, 1), (scheme.d,) * count):
        raise MBQCError(f"The state has the shape {vector.shape}. Give {size} amplitudes for the {count} inputs.")
    norm = np.linalg.norm(vector)
    if not 0 < norm < np.inf:
        raise MBQCError(f"The state has the norm {norm}. Give finite amplitudes that are not all 0.")
    return vector.ravel() / norm


def _given_outcomes(scheme: Scheme, outcomes: Any) -> dict[int, int]:
    if outcomes is None:
        return {}
    if isinstance(outcomes, Mapping):
        vertices, outcomes = scheme.numbers(outcomes, "outcomes"), list(outcomes.values())
    else:
        vertices = field.others(scheme.size, scheme.ends[: scheme.slots])
    names = scheme.names(vertices)
    given, outputs = outcome_vector(outcomes, names).tolist(), set(scheme.outputs.tolist())
    for vertex, name, outcome in zip(vertices.tolist(), names, given):
        if vertex in outputs:
            raise MBQCError(f"Vertex {name!r} is an output and is not measured. Leave it out of the outcomes.")
        if not 0 <= outcome < scheme.d:
            raise MBQCError(f"Vertex {name!r} has the outcome {outcome}. Use one from 0 to {scheme.d - 1}.")
    return dict(zip(vertices.tolist(), given))


def _any_order(scheme: Scheme) -> tuple[Array, WireOrder | None]:
    """With nothing to correct every order is right, and one along the wires keeps few qudits alive."""
    bare = replace(Scheme.plain(scheme.network, scheme.inputs, scheme.outputs), bases=scheme.bases)
    backwards = bare.first_round_flow.order[len(scheme.outputs) :]
    return np.concatenate([np.flatnonzero(scheme.bases == Z_BASIS), backwards[::-1]]), None


def _run_circuit(
    circuit: Circuit, start: Array, records: dict[int, int], names: dict[int, Hashable], rng: np.random.Generator
) -> Array:
    """`records` holds the given outcomes, and gains the others."""
    d, wires, gate_list = circuit.d, circuit.wires, circuit.gates
    tensor = np.pad(start[:, None], ((0, 0), (0, d ** (wires - circuit.inputs) - 1))).reshape((d,) * wires)
    if d == 2:
        # Reversing the axes puts qubit q at bit q of the index, as in a packed row.
        tensor = _apply_rows(circuit, tensor.T.ravel(), records, names, rng).reshape(tensor.shape).T
        gate_list = canonical_gates(gates.gate_array(gate_list[gate_list[:, 0] < gates.ROTATE]), wires, d)
    for op, a, b, w in gate_list.tolist():
        if op < gates.ROTATE:
            tensor = apply_matrix(tensor, gate_matrix(op, w, d), [a] if a == b else [a, b])
        else:
            records[w], flat = collapse(partial(_read, tensor, a, op), d, records.get(w), rng, names.get(w))
            tensor = flat.reshape(tensor.shape)
    return tensor.reshape(d**circuit.outputs, -1)[:, 0].copy()


def _read(tensor: Array, wire: int, op: int, outcome: int) -> Array:
    projector = np.zeros((len(tensor),) * 2)
    projector[0 if op == gates.RESET else outcome, outcome] = 1
    return apply_matrix(tensor, projector, [wire]).ravel()


def _apply_rows(
    circuit: Circuit, state: Array, records: dict[int, int], names: dict[int, Hashable], rng: np.random.Generator
) -> Array:
    """All but the Clifford gates, each as one pass about its Pauli product."""
    form = RotationForm.of(circuit.gates, circuit.wires)
    factors = 1j ** ((y_counts(form.axes) + 2 * form.signs) % 4)

    def combined(row: int, own: complex, other: complex) -> Array:
        result = np.empty_like(state)
        add_pauli(state, complex(own), complex(other * factors[row]), *form.axes[row].tolist(), result)
        return result

    def projected(row: int, outcome: int) -> Array:
        return combined(row, 0.5, 0.5 - outcome)

    for row, (kind, number) in enumerate(zip(form.kinds.tolist(), form.numbers.tolist())):
        if kind == gates.ROTATE:
            turn = turn_of(circuit.rotations[number], records.__getitem__)
            state = combined(row, (1 + turn) / 2, (1 - turn) / 2)
        elif kind != FLIP:
            records[number], state = collapse(partial(projected, row), 2, records.get(number), rng, names.get(number))
        elif records[number]:
            state = combined(row, 0, 1)
    return state
