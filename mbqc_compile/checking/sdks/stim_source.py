"""A Stim circuit under Stim's tableau and sampler."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np
import stim

from mbqc_compile.algebra.frame import Frame
from mbqc_compile.backend.plan import Plan
from mbqc_compile.backend.to_stim import gate_line
from mbqc_compile.checking.probes import Probe
from mbqc_compile.checking.sdks.source import Source, final_measurements
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.support.arrays import Array

_ANNOTATIONS = ("DETECTOR", "OBSERVABLE_INCLUDE", "QUBIT_COORDS", "SHIFT_COORDS", "TICK", "MPAD")


def _is_unitary(item: stim.CircuitInstruction) -> bool:
    if not stim.gate_data(item.name).is_unitary:
        return False
    text = str(item)
    return "rec[" not in text and "sweep[" not in text


def _surely_acts(item: stim.CircuitInstruction) -> bool:
    return stim.gate_data(item.name).is_reset or (_is_unitary(item) and item.name not in ("I", "II"))


def _qubits(item: stim.CircuitInstruction) -> list[int]:
    targets = () if item.name in _ANNOTATIONS else item.targets_copy()
    return [target.qubit_value for target in targets if target.qubit_value is not None]


def _unitary_part(circuit: stim.Circuit) -> stim.Circuit:
    """The unitary gates, with each loop's body once."""
    part = stim.Circuit()
    for item in circuit:
        if isinstance(item, stim.CircuitRepeatBlock):
            part += _unitary_part(item.body_copy())
        elif _is_unitary(item):
            part.append(item)
    return part


class StimSource(Source):
    sdk = "Stim"

    def whole(self) -> stim.Circuit | None:
        if self.reading.records or self.circuit.num_measurements or self.circuit.num_sweep_bits:
            return None
        return self.circuit.without_noise() + stim.Circuit(f"I {self.reading.wires - 1}" * bool(self.reading.wires))

    def pieces(self, rng: np.random.Generator) -> Iterator[tuple[str, stim.Circuit]]:
        yield "a unitary gate", _unitary_part(self.circuit)

    def differs(self, unitary: stim.Circuit, reading: Circuit, rng: np.random.Generator) -> bool:
        simulator, rows = stim.TableauSimulator(), Frame.of(reading.gates, reading.wires, 2).rows
        simulator.set_num_qubits(reading.wires)
        simulator.do(unitary)
        xx, xz, zx, zz, x_signs, z_signs = simulator.current_inverse_tableau().to_numpy()
        theirs = np.block([[xx, xz, x_signs[:, None]], [zx, zz, z_signs[:, None]]])
        return not np.array_equal(theirs, np.column_stack([rows.vectors, rows.signs]))

    def practical_shots(self, plan: Plan) -> float:
        return math.inf

    def sampler(self, read: list[int]) -> tuple[set[int], Callable[[Probe, int, int], Array]]:
        circuit = self.circuit.without_noise().flattened()
        steps = [(item.name == "M", _surely_acts(item), _qubits(item)) for item in circuit]
        final = final_measurements(steps, read)
        circuit += stim.Circuit(f"TICK\nM {' '.join(map(str, read))}")

        def sample(probe: Probe, shots: int, seed: int) -> Array:
            probed, start = stim.Circuit("\n".join(gate_line(*gate) for gate in probe.before)), 0
            for place in sorted({final[gate[1]] for gate in probe.after}):
                turns = "\n".join(gate_line(*gate) for gate in probe.after if final[gate[1]] == place)
                probed += circuit[start:place] + stim.Circuit(turns)
                start = place
            return (probed + circuit[start:]).compile_sampler(seed=seed).sample(shots).astype(np.uint8)

        return set(final), sample
