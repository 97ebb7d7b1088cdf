"""Write a plan as a Stim circuit, and read Stim's samples."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain, repeat
from typing import Any

import numpy as np
import stim

from mbqc_compile.algebra import gates
from mbqc_compile.backend.plan import FEED, Plan, PlanCoordinates
from mbqc_compile.backend.stim_noise import UniformNoise
from mbqc_compile.model.foliation import Coordinates
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError

_NAMES = {
    **{(gates.F, 1): "H", (gates.F, 3): "H", (gates.S, 1): "S", (gates.S, 2): "Z", (gates.S, 3): "S_DAG"},
    **{(gates.SX, 1): "SQRT_X", (gates.SX, 2): "X", (gates.SX, 3): "SQRT_X_DAG", (gates.MUL, 1): "I"},
    **{(op, 1): gates.NAMES[op] for op in (gates.X, gates.Y, gates.Z, gates.CZ, gates.CX, gates.SWAP)},
}


def gate_line(op: int, a: int, b: int, w: int) -> str:
    return f"{_NAMES[op, w]} {a}" if a == b else f"{_NAMES[op, w]} {a} {b}"


def _arguments(coordinates: Coordinates) -> str:
    return f"({','.join(map(str, coordinates))})" if coordinates else ""


def write_stim(plan: Plan, noise: float = 0.0) -> tuple[stim.Circuit, list[int]]:
    """The circuit, and the raw bit that each entry of its measurement record is."""
    plan.require_qubits("Stim")
    of_qubits, of_detectors = plan.coordinates or PlanCoordinates({}, ())
    places = {q: iter(coordinates) for q, coordinates in of_qubits.items()}

    def next_place(q: int) -> list[str]:
        coordinates = next(places[q], ()) if q in places else ()
        return [f"QUBIT_COORDS{_arguments(coordinates)} {q}"] if coordinates else []

    channels = UniformNoise(noise) if noise else None
    lines = [line for q in places for line in next_place(q)] + ([channels.at_start(plan)] if channels else [])
    recorded: list[int] = []
    place: dict[int, int] = {}

    def records(bits: Iterable[int]) -> list[str]:
        return [f"rec[{place[bit] - len(recorded)}]" for bit in bits if bit in place]

    for op, a, b, w in plan.steps:
        if op < gates.ROTATE:
            lines.append(gate_line(op, a, b, w))
        elif op == gates.MEASURE:
            place[w] = len(recorded)
            recorded.append(w)
            lines.append(f"M {a}")
        elif op == gates.RESET:
            lines += [*next_place(a), f"R {a}"]
        elif op == FEED:
            pairs = [f"rec[{place[bit] - len(recorded)}] {a}" for bit, _ in w.terms if bit in place]
            lines.append(f"C{gates.NAMES[w.op]} {' '.join(pairs)}")
        elif w.feedback:
            lines += [f"CZ {records(w.feedback[:1])[0]} {a}", *[f"Z {a}"] * (1 - w.feedback[1])]
        else:
            raise MBQCError("Stim runs Clifford circuits only, and this has other rotations. Use Qiskit, Aer or Cirq.")
        if channels:
            lines[-1] = channels.around(lines[-1], op, a, b)

    def parity(bits: tuple[int, ...]) -> str:
        return " ".join(records(plan.decoder.raw_parity(bits)))

    readout = plan.decoder.readout
    detectors = zip(readout.detectors, chain(of_detectors, repeat(())))
    lines += [f"DETECTOR{_arguments(coordinates)} {parity(bits)}" for bits, coordinates in detectors]
    lines += [f"OBSERVABLE_INCLUDE({k}) {parity(bits)}" for k, bits in enumerate(readout.observables)]
    circuit = stim.Circuit("\n".join(lines))
    if circuit.num_qubits < plan.qubits:
        circuit = stim.Circuit(f"I {plan.qubits - 1}") + circuit
    return circuit, recorded


def raw_from_stim(result: Any, recorded: list[int], bits: int) -> Array:
    samples = np.atleast_2d(np.asarray(result))
    if samples.dtype.kind not in "biu" or samples.ndim != 2 or samples.shape[1] != len(recorded):
        raise MBQCError(f"Expected Stim's samples, unpacked, with this program's {len(recorded)} measurements.")
    raw = np.zeros((len(samples), bits), np.uint8)
    raw[:, recorded] = samples
    return raw
