"""Write a plan as a Cirq circuit, and read Cirq's results."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import cirq
import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.backend.plan import FEED, Feed, Plan
from mbqc_compile.model.angles import Rotation
from mbqc_compile.model.qudit_gates import GATE_OF_OP
from mbqc_compile.model.symbolic import to_sympy
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError

_QUBIT_GATES = {
    **{(gates.F, w): cirq.H for w in (1, 3)},
    **{(gates.S, 1): cirq.S, (gates.S, 2): cirq.Z, (gates.S, 3): cirq.S**-1},
    **{(gates.SX, 1): cirq.X**0.5, (gates.SX, 2): cirq.X, (gates.SX, 3): cirq.X**-0.5},
    **{(gates.X, 1): cirq.X, (gates.Y, 1): cirq.Y, (gates.Z, 1): cirq.Z, (gates.MUL, 1): cirq.I},
    **{(gates.CZ, 1): cirq.CZ, (gates.CX, 1): cirq.CNOT, (gates.SWAP, 1): cirq.SWAP},
}

# For each measurement in order: its key, its raw bits, and whether Cirq has inverted each.
KeyLayout = list[tuple[str, list[int], list[int]]]


def gate_on(op: int, a: int, b: int, w: int, qudits: Sequence[cirq.Qid]) -> cirq.Operation:
    d = qudits[a].dimension
    gate = _QUBIT_GATES[op, w] if d == 2 else GATE_OF_OP[op](d, w)
    return gate.on(qudits[a]) if a == b else gate.on(qudits[a], qudits[b])


def line_of(size: int, d: int) -> list[cirq.Qid]:
    return cirq.LineQubit.range(size) if d == 2 else cirq.LineQid.range(size, dimension=d)


def _whole_keys(plan: Plan) -> list[tuple[str, list[int]]]:
    """The source's keys that can stay as they are: those measured once, at the end, on different qudits."""
    last = {}
    for op, a, _, w in reversed(plan.steps):
        if op != gates.MEASURE:
            break
        last[w] = a
    readout = plan.decoder.readout
    uses = Counter(name for name, _ in readout.registers)
    return [
        (name, list(span))
        for name, span in readout.spans()
        if name and span and uses[name] == 1 and ":" not in name and last.keys() >= set(span)
        if len({last[bit] for bit in span}) == len(span)
    ]


def _feed(feed: Feed, q: int, qudits: Sequence[cirq.Qid], keys: dict[int, str]) -> Iterator[cirq.Operation]:
    d = qudits[q].dimension
    for bit, weight in feed.terms:
        if d == 2:
            yield gate_on(feed.op, q, q, 1, qudits).with_classical_controls(keys[bit])
            continue
        # One control for each binary digit of the outcome.
        for mask in (1 << k for k in range((d - 1).bit_length())):
            digit = cirq.BitMaskKeyCondition(keys[bit], bitmask=mask)
            yield gate_on(feed.op, q, q, weight * mask % d, qudits).with_classical_controls(digit)


def _rotate(rotation: Rotation, qubit: cirq.Qid, keys: dict[int, str]) -> Iterator[cirq.Operation]:
    angle = rotation.angle
    gate = cirq.rz(to_sympy(angle)) if angle.terms else cirq.Z**angle.half_turns
    for cube in rotation.condition:
        controls = [
            keys[bit] if value else cirq.BitMaskKeyCondition(keys[bit], equal_target=True) for bit, value in cube
        ]
        yield gate.on(qubit).with_classical_controls(*controls)


def cirq_operations(plan: Plan, qudits: Sequence[cirq.Qid], prefix: str) -> tuple[list[cirq.Operation], KeyLayout]:
    """The operations of a plan. The keys that are not the source's start with `prefix`."""
    whole = _whole_keys(plan)
    while any(name.startswith(prefix) for name, _ in whole):
        prefix += "_"
    waiting = {bit: qudits[0] for _, bits in whole for bit in bits}
    operations: list[cirq.Operation] = []
    keys: dict[int, str] = {}
    for op, a, b, w in plan.steps:
        if op < gates.ROTATE:
            operations.append(gate_on(op, a, b, w, qudits))
        elif op == gates.MEASURE and w in waiting:
            waiting[w] = qudits[a]
        elif op == gates.MEASURE:
            keys[w] = f"{prefix}{w}"
            operations.append(cirq.measure(qudits[a], key=keys[w]))
        elif op == gates.RESET:
            operations.append(cirq.reset(qudits[a]))
        else:
            operations += _feed(w, a, qudits, keys) if op == FEED else _rotate(w, qudits[a], keys)
    layout: KeyLayout = [(key, [bit], [0]) for bit, key in keys.items()]
    for name, bits in whole:
        flips = [plan.decoder.readout.flips[bit] for bit in bits]
        mask = tuple(map(bool, flips)) if any(flips) else ()
        operations.append(cirq.measure(*(waiting[bit] for bit in bits), key=name, invert_mask=mask))
        layout.append((name, bits, flips))
    return operations, layout


def write_cirq(plan: Plan, qudits: Sequence[cirq.Qid]) -> tuple[cirq.Circuit, KeyLayout]:
    operations, layout = cirq_operations(plan, qudits, "outcome")
    # Cirq has no idle qudits: one that nothing acts on would vanish from the circuit.
    used = {qudit for operation in operations for qudit in operation.qubits}
    idle = [cirq.I(q) if plan.d == 2 else cirq.IdentityGate(qid_shape=(plan.d,)).on(q) for q in qudits if q not in used]
    first_final = len(operations)
    while first_final and cirq.is_measurement(operations[first_final - 1]):
        first_final -= 1
    # Final measurements in moments of their own let a simulator sample all shots from one state.
    return cirq.Circuit(idle, operations[:first_final]) + cirq.Circuit(operations[first_final:]), layout


def raw_from_cirq(result: Any, layout: KeyLayout, bits: int) -> Array:
    """A row of raw bits for each shot, from the result of `run` or of `simulate`."""
    measurements = getattr(result, "measurements", result)
    if not hasattr(measurements, "keys") or any(key not in measurements for key, _, _ in layout):
        raise MBQCError("The result does not have this program's measurement keys. Decode its own cirq.Result.")
    columns = [np.atleast_2d(measurements[key]).astype(np.int64) ^ np.array(flips) for key, _, flips in layout]
    raw = np.zeros((len(columns[0]) if columns else 0, bits), np.int64)
    for (_, places, _), values in zip(layout, columns):
        raw[:, places] = values
    return raw
