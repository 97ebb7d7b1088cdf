"""A dynamic circuit in no SDK's terms, and the rule that turns its raw bits into the source's results."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.backend.chained import ChainedCorrections
from mbqc_compile.model.angles import Rotation, Symbol, controlling_records
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.foliation import Coordinates
from mbqc_compile.model.readout import UNWRITTEN, Readout
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError

FEED = gates.RESET + 1

Terms = tuple[tuple[int, int], ...]  # Σ weight · bit, as (bit, weight) pairs


class Feed(NamedTuple):
    """X or Z to the power of a sum of bits."""

    op: int
    terms: Terms


# (op, a, b, w) as in a gate list, but w is a Rotation on bits for ROTATE, the bit for MEASURE and a Feed for
# FEED, and RESET reads nothing.
Step = tuple[int, int, int, Any]


@dataclass(frozen=True)
class Decoder:
    """The first raw bits are those of `readout`, each still to be added to its `corrections`."""

    d: int
    bits: int
    readout: Readout
    corrections: Sequence[Terms]

    def raw_parity(self, bits: Sequence[int]) -> list[int]:
        """For qubits, the raw bits whose sum is that of these results, up to a constant."""
        if isinstance(self.corrections, ChainedCorrections):
            return self.corrections.raw_parity(bits)
        terms = Counter([*bits, *(other for bit in bits for other, _ in self.corrections[bit])])
        return [bit for bit, count in terms.items() if count % 2]

    def samples(self, raw: Array) -> Array:
        """The source circuit's results, a row for each shot."""
        if not self.readout.has_results:
            raise MBQCError("The program measures no result. Measure in the source, or emit with measure=True.")
        if isinstance(self.corrections, ChainedCorrections):
            return self.corrections.corrected(raw.astype(np.uint8)) ^ np.array(self.readout.flips, np.uint8)
        samples = raw[:, : len(self.corrections)] + np.array(self.readout.flips, np.int64)
        for bit, terms in enumerate(self.corrections):
            if terms:
                columns, weights = np.array(terms).T
                samples[:, bit] += (raw[:, columns] * weights % self.d).sum(axis=1)
        return (samples % self.d).astype(np.min_scalar_type(self.d))


class PlanCoordinates(NamedTuple):
    """Those of the vertices that each qubit holds, one after another, and those of the detectors."""

    of_qubits: dict[int, list[Coordinates]]
    of_detectors: tuple[Coordinates, ...]


@dataclass(frozen=True)
class Plan:
    qubits: int
    steps: list[Step]
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]
    decoder: Decoder
    symbols: tuple[Symbol, ...] = ()
    coordinates: PlanCoordinates | None = None

    @property
    def d(self) -> int:
        return self.decoder.d

    @property
    def is_clifford(self) -> bool:
        return all(op != gates.ROTATE or w.feedback for op, _, _, w in self.steps)

    @property
    def is_static(self) -> bool:
        """Whether one state serves all shots: no feed-forward, no reset, and no gate after a measurement."""
        measured = set()
        for op, a, b, w in self.steps:
            if op == gates.MEASURE:
                measured.add(a)
            elif op >= gates.RESET or a in measured or b in measured or (op == gates.ROTATE and w.records):
                return False
        return True

    def require_qubits(self, sdk: str) -> None:
        if self.d != 2:
            raise MBQCError(f"{sdk} has qubits only, and this has dimension {self.d}. Use 'cirq'.")


class BitAllocator:
    """Gives each slot the bits of the readout that hold it, and anything else a bit after those."""

    def __init__(self, readout: Readout) -> None:
        self.count = len(readout.sources)
        self.of_slot: dict[int, list[int]] = {}
        for bit, slot in enumerate(readout.sources):
            if slot != UNWRITTEN:
                self.of_slot.setdefault(slot, []).append(bit)

    def new(self) -> int:
        self.count += 1
        return self.count - 1

    def for_slot(self, slot: int) -> list[int]:
        if slot not in self.of_slot:
            self.of_slot[slot] = [self.new()]
        return self.of_slot[slot]

    def on_bits(self, rotation: Rotation, outputs: int) -> Rotation:
        """The rotation with its condition on raw bits, not on records."""
        cubes = (tuple((self.of_slot[outputs + k][0], value) for k, value in cube) for cube in rotation.condition)
        return Rotation(rotation.angle, tuple(cubes))


def plan_circuit(circuit: Circuit) -> Plan:
    """The circuit gate for gate."""
    bits, readout = BitAllocator(circuit.readout), circuit.readout
    controlling = controlling_records(circuit.rotations)
    steps: list[Step] = []
    for op, a, b, w in circuit.gates.tolist():
        if op < gates.ROTATE:
            steps.append((op, a, b, w))
        elif op == gates.ROTATE:
            steps.append((op, a, b, bits.on_bits(circuit.rotations[w], circuit.outputs)))
        else:
            if op == gates.MEASURE or w in controlling or circuit.outputs + w in bits.of_slot:
                steps += [(gates.MEASURE, a, a, bit) for bit in bits.for_slot(circuit.outputs + w)]
            steps += [(gates.RESET, a, a, None)] * (op == gates.RESET)
    steps += [(gates.MEASURE, q, q, bit) for bit, q in enumerate(readout.sources) if 0 <= q < circuit.outputs]
    decoder = Decoder(circuit.d, bits.count, readout, ((),) * len(readout.sources))
    wires = tuple(range(circuit.wires))
    return Plan(circuit.wires, steps, wires[: circuit.inputs], wires[: circuit.outputs], decoder, circuit.symbols)
