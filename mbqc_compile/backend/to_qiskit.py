"""Write a plan as a Qiskit circuit, and read Qiskit's results."""

from __future__ import annotations

import uuid
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from functools import cache
from typing import Any

import numpy as np
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import CircuitInstruction, IfElseOp, Measure, Parameter, ParameterVector, Reset, library
from qiskit.circuit.classical import expr

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.jit import Array
from mbqc_compile.backend.plan import FEED, Decoder, Feed, Plan
from mbqc_compile.model.angles import ALWAYS, Rotation, Symbol
from mbqc_compile.support.errors import MBQCError

GATES = {
    **{(gates.F, w): library.HGate() for w in (1, 3)},
    **{(gates.S, 1): library.SGate(), (gates.S, 2): library.ZGate(), (gates.S, 3): library.SdgGate()},
    **{(gates.SX, 1): library.SXGate(), (gates.SX, 2): library.XGate(), (gates.SX, 3): library.SXdgGate()},
    **{(gates.X, 1): library.XGate(), (gates.Y, 1): library.YGate(), (gates.Z, 1): library.ZGate()},
    **{(gates.CZ, 1): library.CZGate(), (gates.CX, 1): library.CXGate(), (gates.SWAP, 1): library.SwapGate()},
    (gates.MUL, 1): library.IGate(),
}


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
    half = len(terms) // 2
    return terms[0] if not half else join(_balanced(join, terms[:half]), _balanced(join, terms[half:]))


class _Writer:
    def __init__(self, plan: Plan, bit_conditions: bool) -> None:
        taken = {symbol.name for symbol in plan.symbols}
        registers = [ClassicalRegister(size, name) for name, size in register_layout(plan.decoder, taken)]
        self.circuit = QuantumCircuit(QuantumRegister(plan.qubits, unused_name("q", taken)), *registers)
        self.qubits, self.clbits = list(self.circuit.qubits), list(self.circuit.clbits)
        self.variables = [expr.lift(bit) for bit in self.clbits]
        self.parameters, self.bit_conditions = _parameters(plan.symbols), bit_conditions

    def when(self, condition: Any, gate: Any, q: int) -> None:
        body = QuantumCircuit([self.qubits[q]])
        body._append(CircuitInstruction(gate, body.qubits))
        self.circuit._append(CircuitInstruction(IfElseOp(condition, body), body.qubits))

    def feed(self, q: int, feed: Feed) -> None:
        if self.bit_conditions or len(feed.terms) == 1:
            for bit, _ in feed.terms:
                self.when((self.clbits[bit], True), GATES[feed.op, 1], q)
        else:
            self.when(_balanced(expr.bit_xor, [self.variables[bit] for bit, _ in feed.terms]), GATES[feed.op, 1], q)

    def rotate(self, q: int, rotation: Rotation) -> None:
        power = rotation.angle.quarter_turns
        gate = GATES[gates.S, power] if power else library.RZGate(rotation.angle.value(self.parameters, _call))
        if rotation.condition == ALWAYS:
            self.circuit._append(CircuitInstruction(gate, (self.qubits[q],)))
            return
        for cube in rotation.condition:
            if self.bit_conditions or len(cube) == 1:
                with ExitStack() as blocks:
                    for bit, value in cube:
                        blocks.enter_context(self.circuit.if_test((self.clbits[bit], bool(value))))
                    self.circuit.append(gate, [q])
            else:
                literals = [self.variables[b] if value else expr.logic_not(self.variables[b]) for b, value in cube]
                self.when(_balanced(expr.logic_and, literals), gate, q)


def write_qiskit(plan: Plan, bit_conditions: bool = False) -> QuantumCircuit:
    """With `bit_conditions` every `if` tests one bit, which is all that Qiskit's OpenQASM 3 reader takes."""
    plan.require_qubits("Qiskit")
    writer = _Writer(plan, bit_conditions)
    append, qubits = writer.circuit._append, writer.qubits
    for op, a, b, w in plan.steps:
        if op < gates.ROTATE:
            append(CircuitInstruction(GATES[op, w], (qubits[a],) if a == b else (qubits[a], qubits[b])))
        elif op == gates.MEASURE:
            append(CircuitInstruction(Measure(), (qubits[a],), (writer.clbits[w],)))
        elif op == gates.RESET:
            append(CircuitInstruction(Reset(), (qubits[a],)))
        elif op == FEED:
            writer.feed(a, w)
        else:
            writer.rotate(a, w)
    return writer.circuit


def raw_from_keys(keys: Iterable[str], bits: int) -> Array:
    """A row for each of Qiskit's bit strings, binary or hexadecimal."""
    texts = [format(int(k, 16), f"0{bits}b") if str(k).startswith("0x") else str(k).replace(" ", "") for k in keys]
    if any(len(text) < bits or text.strip("01") for text in texts):
        raise MBQCError(f"The counts do not have this program's {bits} bits. Decode its own result.")
    digits = np.frombuffer("".join(text[::-1][:bits] for text in texts).encode(), np.uint8)
    return digits.reshape(len(texts), bits) & 1


def raw_from_qiskit(result: Any, bits: int) -> Array:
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
    columns = [array.to_bool_array(order="little").reshape(-1, array.num_bits) for array in data.values()]
    raw = np.hstack(columns).astype(np.uint8)
    if raw.shape[1] < bits:
        raise MBQCError(f"The result does not have this program's {bits} bits. Decode its own result.")
    return raw[:, :bits]
