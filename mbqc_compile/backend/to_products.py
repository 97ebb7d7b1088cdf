"""Write rotations and measurements about Pauli products as Qiskit's own instructions for them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction
from qiskit.circuit.library import PauliProductMeasurement, PauliProductRotationGate
from qiskit.quantum_info import Pauli

from mbqc_compile.backend.plan import BitAllocator, Decoder, Plan
from mbqc_compile.backend.to_qiskit import QiskitWriter
from mbqc_compile.model.angles import ALWAYS, Condition, Rotation, Symbol
from mbqc_compile.model.readout import Readout
from mbqc_compile.support.arrays import Array

# A factor is the byte x + 2z.
_NAMES, _HAS_X, _HAS_Z = (bytes.maketrans(b"\0\1\2\3", values) for values in (b"IXZY", b"\0\1\0\1", b"\0\0\1\1"))


class Reading(NamedTuple):
    """A measurement, whose result is that of this slot of the readout."""

    slot: int


class Products(NamedTuple):
    """Packed axes as in a rotation form, each with what is done about it and the number of its layer."""

    axes: Array
    signs: Array
    actions: list[Rotation | Reading]
    layers: Array


class _Factors(NamedTuple):
    """What a rotation gate reads of a `Pauli`. Making a real one takes twice as long as all else for that gate."""

    z: Array
    x: Array
    phase: int = 0


def _factors(letters: bytes) -> _Factors:
    return _Factors(np.frombuffer(letters.translate(_HAS_Z), bool), np.frombuffer(letters.translate(_HAS_X), bool))


def _rotation(letters: bytes, radians: Any) -> CircuitInstruction:
    label = letters[::-1].translate(_NAMES).decode()
    return CircuitInstruction(PauliProductRotationGate(_factors(letters), radians, f"R_{label}"))


class _ProductWriter(QiskitWriter):
    def __init__(self, plan: Plan, bits: BitAllocator) -> None:
        super().__init__(plan)
        self.bits, self.outputs = bits, len(plan.outputs)
        self.inverted = {bit for bit, flip in enumerate(plan.decoder.readout.flips) if flip}
        self.layer_sizes, self.rotation = defaultdict[int, int](int), cache(_rotation)

    def products(self, products: Products) -> Iterator[CircuitInstruction]:
        rows = zip(self._supports(products.axes), products.signs.tolist(), products.actions, products.layers.tolist())
        for (letters, qubits), sign, action, layer in rows:
            if isinstance(action, Reading):
                written = [self._reading(letters, sign, qubits, bit) for bit in self.bits.for_slot(action.slot)]
            else:
                angle, condition = action
                radians = self.radians(angle) if angle.terms else math.pi * angle.half_turns
                written = [self.rotation(letters, -radians if sign else radians).replace(qubits=qubits)]
                if condition != ALWAYS:
                    written = list(self.conditioned(written[0], self._on_written_bits(action)))
            self.layer_sizes[layer] += len(written)
            yield from written

    def _supports(self, axes: Array) -> Iterator[tuple[bytes, list[Any]]]:
        """For each axis, its factors other than I, and their qubits."""
        bits = np.unpackbits(axes.view(np.uint8), axis=1, bitorder="little")
        half, n = bits.shape[1] // 2, len(self.qubits)
        codes = bits[:, :n] + 2 * bits[:, half : half + n]
        rows, columns = np.nonzero(codes)
        letters, qubits = codes[rows, columns].tobytes(), list(map(self.qubits.__getitem__, columns.tolist()))
        stops = np.bincount(rows, minlength=len(axes)).cumsum().tolist()
        return ((letters[span], qubits[span]) for span in map(slice, [0, *stops], stops))

    def _reading(self, letters: bytes, sign: int, qubits: list[Any], bit: int) -> CircuitInstruction:
        pauli = Pauli((*_factors(letters)[:2], 2 * (sign ^ (bit in self.inverted))))
        return CircuitInstruction(PauliProductMeasurement(pauli), qubits, [self.clbits[bit]])

    def _on_written_bits(self, rotation: Rotation) -> Condition:
        cubes = self.bits.on_bits(rotation, self.outputs).condition
        return tuple(tuple((bit, value ^ (bit in self.inverted)) for bit, value in cube) for cube in cubes)


def write_products(
    products: Products, wires: int, outputs: int, readout: Readout, symbols: tuple[Symbol, ...]
) -> QuantumCircuit:
    """The circuit's metadata has the number of instructions in each layer."""
    bits = BitAllocator(readout)
    for action in products.actions:
        if isinstance(action, Reading):
            bits.for_slot(action.slot)
    decoder = Decoder(2, bits.count, readout, ((),) * len(readout.sources))
    writer = _ProductWriter(Plan(wires, [], (), tuple(range(outputs)), decoder, symbols), bits)
    circuit = writer.finished(writer.products(products))
    circuit.metadata = {"layers": list(writer.layer_sizes.values())}
    return circuit
