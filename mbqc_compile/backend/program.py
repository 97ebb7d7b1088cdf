"""A circuit in an SDK's own terms, with what is needed to use it."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Generic, Literal, TypeVar, get_args

from mbqc_compile.backend.inverted_bits import with_inversions_as_gates
from mbqc_compile.backend.plan import Decoder, Plan
from mbqc_compile.support.arrays import Array

Target = Literal["qiskit", "cirq", "stim", "qasm3"]
TARGETS = get_args(Target)
Written = TypeVar("Written")


@dataclass(frozen=True)
class Program(Generic[Written]):
    """An emitted circuit, and the rule that turns its results into those of the source.

    Attributes:
        circuit: The SDK's circuit, or OpenQASM text.
        inputs: The qubit on which it takes each logical qudit.
        outputs: The qubit on which it leaves each.
    """

    circuit: Written = field(repr=False)
    inputs: tuple[Any, ...]
    outputs: tuple[Any, ...]
    _decoder: Decoder = field(repr=False)
    _raw_bits: Callable[[Any], Array] = field(repr=False, compare=False)

    def samples(self, result: object) -> Array:
        """The source circuit's results from the SDK's: a row for each shot, a column for each classical bit.

        Args:
            result: A Qiskit job, result or counts, a `cirq.Result`, or Stim's unpacked samples.

        >>> import stim, mbqc_compile as mbqc
        >>> program = mbqc.emit(stim.Circuit("X 1\\nM 0 1"), "stim", "postprocess")
        >>> program.samples(program.circuit.compile_sampler().sample(2)).tolist()
        [[0, 1], [0, 1]]
        """
        return self._decoder.samples(self._raw_bits(result))

    def decode(self, result: object) -> dict[Hashable, int]:
        """The source circuit's counts, keyed as its SDK would, with any remaining corrections applied.

        Args:
            result: As for `samples`.

        >>> import stim, mbqc_compile as mbqc
        >>> program = mbqc.emit(stim.Circuit("X 1\\nM 0 1"), "stim", "postprocess")
        >>> program.decode(program.circuit.compile_sampler().sample(5))
        {'01': 5}
        """
        return self._decoder.readout.counts(self.samples(result), self._decoder.d)


def write_program(plan: Plan, target: str, noise: float = 0.0) -> Program[Any]:
    # Cirq's measurements can invert a result themselves.
    if target != "cirq" and not any(plan.decoder.corrections):
        plan = with_inversions_as_gates(plan)
    decoder = plan.decoder
    if target == "cirq":
        from mbqc_compile.backend.to_cirq import line_of, raw_from_cirq, write_cirq

        qudits = line_of(plan.qubits, plan.d)
        circuit, layout = write_cirq(plan, qudits)
        inputs, outputs = (tuple(qudits[q] for q in side) for side in (plan.inputs, plan.outputs))
        return Program(circuit, inputs, outputs, decoder, partial(raw_from_cirq, layout=layout, bits=decoder.bits))
    if target == "stim":
        from mbqc_compile.backend.to_stim import raw_from_stim, write_stim

        circuit, recorded = write_stim(plan, noise)
        reader = partial(raw_from_stim, recorded=recorded, bits=decoder.bits)
        return Program(circuit, plan.inputs, plan.outputs, decoder, reader)
    from mbqc_compile.backend.to_qiskit import raw_from_qiskit, write_qiskit

    circuit = write_qiskit(plan)
    reader = partial(raw_from_qiskit, bits=decoder.bits, registers=[register.name for register in circuit.cregs])
    if target == "qasm3":
        from mbqc_compile.backend.to_qasm3 import write_qasm3

        circuit = write_qasm3(circuit)
    return Program(circuit, plan.inputs, plan.outputs, decoder, reader)
