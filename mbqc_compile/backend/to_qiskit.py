"""Write a plan as a Qiskit circuit, and read Qiskit's results."""

from __future__ import annotations

import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from operator import add
from typing import Any

import numpy as np
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import CircuitInstruction, IfElseOp, Measure, Parameter, ParameterVector, Reset, library
from qiskit.circuit.classical import expr, types

from mbqc_compile.algebra import gates
from mbqc_compile.backend.plan import FEED, Decoder, Feed, Plan, Step
from mbqc_compile.model.angles import Angle, Condition, Rotation, Symbol
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError

GATES = {
    **{(gates.F, w): library.HGate() for w in (1, 3)},
    **{(gates.S, 1): library.SGate(), (gates.S, 2): library.ZGate(), (gates.S, 3): library.SdgGate()},
    **{(gates.SX, 1): library.SXGate(), (gates.SX, 2): library.XGate(), (gates.SX, 3): library.SXdgGate()},
    **{(gates.X, 1): library.XGate(), (gates.Y, 1): library.YGate(), (gates.Z, 1): library.ZGate()},
    **{(gates.CZ, 1): library.CZGate(), (gates.CX, 1): library.CXGate(), (gates.SWAP, 1): library.SwapGate()},
    (gates.MUL, 1): library.IGate(),
}
# Instructions are made from these at less than half the cost.
_STANDARD = {key: gate._standard_gate for key, gate in GATES.items()}
_CZ, _RZ = _STANDARD[gates.CZ, 1], library.RZGate._standard_gate
_MOST_OWN_BODIES = 2000
_BIT_XOR, _BOOL = expr.Binary.Op.BIT_XOR, types.Bool()


def instructions(gate_list: Iterable[Sequence[int]], qubits: Sequence[Any]) -> Iterable[CircuitInstruction]:
    for op, a, b, w in gate_list:
        yield CircuitInstruction(GATES[op, w], (qubits[a],) if a == b else (qubits[a], qubits[b]))


def unused_name(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "_"
    taken.add(name)
    return name


def register_layout(decoder: Decoder, taken: set[str]) -> list[tuple[str, int]]:
    """The source's registers if it came from Qiskit, and then one for the pattern's own outcomes."""
    readout, results = decoder.readout, len(decoder.readout.sources)
    runs = readout.registers if readout.style == "qiskit" else (("c", results),)
    layout = [(name and unused_name(name, taken), size) for name, size in runs]
    layout = [(name or unused_name("loose", taken), size) for name, size in layout]
    return [run for run in [*layout, (unused_name("outcomes", taken), decoder.bits - results)] if run[1]]


def _parameters(symbols: tuple[Symbol, ...]) -> dict[str, Any]:
    """The source circuit's own parameters, so that the user's objects bind the emitted circuit."""
    vector = cache(lambda name, length, key: ParameterVector(name, length, uuid=uuid.UUID(key)))
    parameters = {}
    for name, key, length in symbols:
        if length is None:
            parameters[name] = Parameter(name, uuid=uuid.UUID(key) if key else uuid.uuid5(uuid.NAMESPACE_OID, name))
        else:
            stem, _, index = name[:-1].rpartition("[")
            parameters[name] = vector(stem, length, key)[int(index)]
    return parameters


def _call(function: str, value: Any) -> Any:
    return getattr(value, "arc" + function[1:] if function in ("asin", "acos", "atan") else function)()


def _balanced(join: Callable[[Any, Any], Any], terms: list[Any]) -> Any:
    """A chain would overflow Aer's stack."""
    while len(terms) > 1:
        terms = [*map(join, terms[::2], terms[1::2]), *terms[len(terms) & ~1 :]]
    return terms[0]


def _xor(left: expr.Expr, right: expr.Expr) -> expr.Expr:
    return expr.Binary(_BIT_XOR, left, right, _BOOL)


def _block(instruction: CircuitInstruction) -> QuantumCircuit:
    body = QuantumCircuit(list(instruction.qubits))
    body._append(instruction)
    return body


def _when(condition: Any, instruction: CircuitInstruction) -> CircuitInstruction:
    return CircuitInstruction(IfElseOp(condition, _block(instruction)), instruction.qubits)


class QiskitWriter:
    def __init__(self, plan: Plan) -> None:
        taken = {symbol.name for symbol in plan.symbols}
        registers = [ClassicalRegister(size, name) for name, size in register_layout(plan.decoder, taken)]
        self.circuit = QuantumCircuit(QuantumRegister(plan.qubits, unused_name("q", taken)), *registers)
        self.qubits, self.clbits = list(self.circuit.qubits), list(self.circuit.clbits)
        self.variables = [expr.lift(bit) for bit in self.clbits]
        self.parameters = _parameters(plan.symbols)
        self.body = cache(lambda op, q: _block(CircuitInstruction(GATES[op, 1], (self.qubits[q],))))
        # Qiskit binds the qubit of a block by position, and making a block costs twice as much as using one.
        self.shares_bodies = plan.qubits > _MOST_OWN_BODIES

    def instructions(self, steps: Iterable[Step]) -> Iterator[CircuitInstruction]:
        qubits, standard = self.qubits, CircuitInstruction.from_standard
        measure, reset, cz = Measure(), Reset(), gates.CZ
        for op, a, b, w in steps:
            if op == cz:
                yield standard(_CZ, (qubits[a], qubits[b]), ())
            elif op < gates.ROTATE:
                yield standard(_STANDARD[op, w], (qubits[a],) if a == b else (qubits[a], qubits[b]), ())
            elif op == gates.MEASURE:
                yield CircuitInstruction(measure, (qubits[a],), (self.clbits[w],))
            elif op == gates.RESET:
                yield CircuitInstruction(reset, (qubits[a],))
            else:
                yield from self.feed(a, w) if op == FEED else self.rotate(a, w)

    def feed(self, q: int, feed: Feed) -> Iterator[CircuitInstruction]:
        qubits = (self.qubits[q],)
        body = self.body(feed.op, 0 if self.shares_bodies else q)
        if len(feed.terms) == 1:
            conditions = [(self.clbits[bit], True) for bit, _ in feed.terms]
        else:
            conditions = [_balanced(_xor, [self.variables[bit] for bit, _ in feed.terms])]
        return (CircuitInstruction(IfElseOp(condition, body), qubits) for condition in conditions)

    def rotate(self, q: int, rotation: Rotation) -> Iterator[CircuitInstruction]:
        if power := rotation.angle.quarter_turns:
            gate = CircuitInstruction(GATES[gates.S, power], (self.qubits[q],))
        else:
            gate = CircuitInstruction.from_standard(_RZ, (self.qubits[q],), (self.radians(rotation.angle),))
        return self.conditioned(gate, rotation.condition)

    def radians(self, angle: Angle) -> Any:
        return angle.value(self.parameters, _call)

    def conditioned(self, gate: CircuitInstruction, condition: Condition) -> Iterator[CircuitInstruction]:
        for cube in condition:
            if len(cube) < 2:
                yield _when((self.clbits[cube[0][0]], bool(cube[0][1])), gate) if cube else gate
            else:
                literals = [self.variables[b] if value else expr.logic_not(self.variables[b]) for b, value in cube]
                yield _when(_balanced(expr.logic_and, literals), gate)

    def finished(self, written: Iterable[CircuitInstruction]) -> QuantumCircuit:
        circuit = self.circuit
        circuit._data.extend(written)
        # A parameter whose rotations cancelled stays, with no effect, so that the source's values still bind.
        used = {parameter.name for parameter in circuit.parameters}
        if unused := [0 * parameter for name, parameter in self.parameters.items() if name not in used]:
            circuit.global_phase = _balanced(add, unused)
        return circuit


def write_qiskit(plan: Plan) -> QuantumCircuit:
    plan.require_qubits("Qiskit")
    writer = QiskitWriter(plan)
    writer.circuit._data.reserve(len(plan.steps))
    return writer.finished(writer.instructions(plan.steps))


def raw_from_keys(keys: Iterable[str], bits: int) -> Array:
    """A row for each of Qiskit's bit strings, binary or hexadecimal."""
    texts = [format(int(k, 16), f"0{bits}b") if str(k).startswith("0x") else str(k).replace(" ", "") for k in keys]
    if any(len(text) < bits or text.strip("01") for text in texts):
        raise MBQCError(f"The counts do not have this program's {bits} bits. Decode its own result.")
    digits = np.frombuffer("".join(text[::-1][:bits] for text in texts).encode(), np.uint8)
    return digits.reshape(len(texts), bits) & 1


def raw_from_qiskit(result: Any, bits: int, registers: Sequence[str]) -> Array:
    """A row of raw bits for each shot, from a job, a Result, a Sampler's result, or counts."""
    if callable(getattr(result, "result", None)):
        result = result.result()
    if hasattr(result, "get_counts"):
        result = result.get_counts()
    if isinstance(result, Mapping):
        return np.repeat(raw_from_keys(result, bits), [round(count) for count in result.values()], axis=0)
    data: Any = getattr(result[0] if hasattr(result, "__getitem__") and len(result) == 1 else result, "data", None)
    if not hasattr(data, "values"):
        raise MBQCError(f"Cannot decode a {type(result).__name__}. Pass the result or counts of one circuit.")
    # A service need not return the registers in the circuit's order.
    arrays = [data[name] for name in registers] if set(registers) <= set(data.keys()) else data.values()
    columns = [array.to_bool_array(order="little").reshape(-1, array.num_bits) for array in arrays]
    raw = np.hstack(columns).astype(np.uint8)
    if raw.shape[1] < bits:
        raise MBQCError(f"The result does not have this program's {bits} bits. Decode its own result.")
    return raw[:, :bits]
