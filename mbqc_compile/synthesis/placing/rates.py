"""The model of error in the form that a search can afford: a rate for each part, times how much a network uses it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mbqc_compile.devices.errors import TYPICAL_COUPLER, TYPICAL_QUBIT, loss_of, waiting_loss, with_typical_figures
from mbqc_compile.kernels.jit import scalar_kernel
from mbqc_compile.model.chip import Chip, Qubit
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.network import PauliNetwork

MOST_PULSES = 2  # of any gate on one qubit


class Usage(NamedTuple):
    """The wires of each two-qubit gate, and each wire's pulses and its wait, in units of a gate's duration."""

    pairs: Array
    pulses: Array
    waits: Array


class Rates(NamedTuple):
    """Losses: of a gate on each pair, infinite with no coupler; and of each qubit's pulse, unit of wait and readout.

    `pulse_time` is in units of a gate's duration.
    """

    gate: Array
    pulse: Array
    wait: Array
    readout: Array
    pulse_time: float

    @classmethod
    def _of_qubits(cls, gate: Array, qubits: Sequence[Qubit], seconds: float) -> Rates:
        rows = [(loss_of(q.gate.error), waiting_loss(q, seconds), loss_of(q.measure.error)) for q in qubits]
        pulse, wait, readout = np.array(rows).T
        return cls(gate, pulse, wait, readout, float(np.median([q.gate.seconds for q in qubits])) / seconds)

    @classmethod
    def of(cls, chip: Chip) -> Rates:
        chip, gate = with_typical_figures(chip), np.full((chip.size, chip.size), np.inf)
        for (a, b), coupler in chip.couplers.items():
            gate[a, b] = gate[b, a] = max(loss_of(coupler.error), 1e-9)
        seconds = [coupler.seconds for coupler in chip.couplers.values() if coupler.seconds]
        return cls._of_qubits(gate, chip.qubits, float(np.median(seconds or [TYPICAL_COUPLER.seconds])))

    @classmethod
    def typical(cls, wires: int) -> Rates:
        """With all wires coupled."""
        gate = np.broadcast_to(loss_of(TYPICAL_COUPLER.error), (wires, wires))
        return cls._of_qubits(gate, [TYPICAL_QUBIT] * wires, TYPICAL_COUPLER.seconds)

    @classmethod
    def counting(cls, chip: Chip) -> Rates:
        """Rates by which a network's loss is its number of gates."""
        gate, nothing = np.full((chip.size, chip.size), np.inf), np.zeros(chip.size)
        for a, b in chip.couplers:
            gate[a, b] = gate[b, a] = 1.0
        return cls(gate, nothing, nothing, nothing, 0.0)

    @property
    def coupled(self) -> Array:
        return np.isfinite(self.gate)

    def among(self, qubits: Array | Sequence[int]) -> Rates:
        """With qubits[k] called k."""
        at = np.asarray(qubits)
        return Rates(self.gate[np.ix_(at, at)], self.pulse[at], self.wait[at], self.readout[at], self.pulse_time)

    def usage(self, network: PauliNetwork) -> Usage:
        steps, n = np.ascontiguousarray(network.steps), network.wires
        wires = _Wires(np.full(n, -1), np.zeros(n, np.int64), np.zeros(n), np.zeros(n), np.zeros(n))
        _time_backwards(steps, self.pulse_time, wires)
        return Usage(steps[steps[:, 0] != steps[:, 1], :2] >> 2, wires.pulses, wires.waits)

    def loss(self, network: PauliNetwork) -> float:
        """With wire k on qubit k, each step on two wires as one gate, and all wires measured at the end."""
        pairs, pulses, waits = self.usage(network)
        return float(
            self.gate[pairs[:, 0], pairs[:, 1]].sum() + pulses @ self.pulse + waits @ self.wait + self.readout.sum()
        )


class _Wires(NamedTuple):
    code: Array  # that of the step seen last, or −1
    turns: Array  # the changes of letter since the gate seen last
    clock: Array
    pulses: Array
    waits: Array


@scalar_kernel
def _time_backwards(steps: Array, pulse_time: float, wires: _Wires) -> None:
    """Start each gate as late as it can. A change of letter takes a pulse, and a rotation about the letter none."""
    for index in range(len(steps) - 1, -1, -1):
        a, b = steps[index, 0] >> 2, steps[index, 1] >> 2
        for side in range(2):
            code = steps[index, side]
            wire = code >> 2
            if code != wires.code[wire] and wires.turns[wire] < MOST_PULSES:
                wires.turns[wire] += 1
                wires.pulses[wire] += 1
                wires.clock[wire] += pulse_time
            wires.code[wire] = code
        if a != b:
            start = max(wires.clock[a], wires.clock[b])
            for side in range(2):
                wire = b if side else a
                wires.waits[wire] += start - wires.clock[wire]
                wires.clock[wire], wires.turns[wire] = start + 1, 0
