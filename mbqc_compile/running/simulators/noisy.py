"""Stim and Aer with a device's graph, limits and noise."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from mbqc_compile.algebra import gates
from mbqc_compile.backend.plan import FEED, Plan, Step
from mbqc_compile.model.chip import Chip
from mbqc_compile.running.device import FEW_DENSE_QUBITS, Device, Prepared
from mbqc_compile.running.noise import NoisyStep, noisy_steps
from mbqc_compile.running.placing.placed_plan import PlacedPlan
from mbqc_compile.running.simulators import AerRunner, StimSimulator

log = logging.getLogger("mbqc_compile")


class _LikeDevice(Device):
    chip: Chip

    def imitate(self, chip: Chip) -> None:
        self.name, self.feedforward, self.reset = f"{self.name} as {chip.name}", chip.feedforward, chip.reset
        self.chip, self.is_ideal = replace(chip, name=self.name), not chip.is_calibrated

    def capacity(self, d: int, is_clifford: bool) -> int:
        return self.chip.size

    def static_capacity(self, d: int, is_clifford: bool) -> int:
        return self.chip.size if is_clifford else FEW_DENSE_QUBITS

    def placed(self, plan: Plan, seed: int | None) -> tuple[PlacedPlan, tuple[Any, ...]]:
        """The plan on the chip, and the names of its qubits there."""
        from mbqc_compile.running.placing.by_qiskit import place

        self.require_gates(plan.d, plan.is_clifford)
        placed = place(plan, self.chip, seed)
        return placed, tuple(self.chip.labels[site] for site in placed.sites)


class NoisyStim(_LikeDevice, StimSimulator):
    """The circuit's qubit q is the device's qubit number q."""

    def __init__(self, chip: Chip) -> None:
        self.imitate(chip)

    def prepare(self, plan: Plan, seed: int | None) -> Prepared:
        import stim

        placed, qubits = self.placed(plan, seed)
        record: dict[int, int] = {}
        lines = [line for noisy in noisy_steps(placed, self.chip) for line in _stim_lines(noisy, placed.sites, record)]
        return Prepared(stim.Circuit("\n".join(lines)), qubits, plan.decoder.bits, list(record))


def _stim_lines(noisy: NoisyStep, sites: tuple[int, ...], record: dict[int, int]) -> Iterator[str]:
    """`record` gets each measured bit's place in Stim's record."""
    from mbqc_compile.backend.to_stim import gate_line

    waits, (op, a, b, w), error = noisy
    a, b = sites[a], sites[b]
    yield from (f"PAULI_CHANNEL_1({flip}, {flip}, {phase}) {sites[q]}" for q, flip, phase in waits if flip or phase)
    if op == gates.MEASURE:
        record[w] = len(record)
        yield f"M({error}) {a}"
        return
    if op == gates.RESET:
        yield f"R {a}"
    elif op == FEED:
        yield from (f"C{gates.NAMES[w.op]} rec[{record[bit] - len(record)}] {a}" for bit, _ in w.terms if bit in record)
    elif op == gates.ROTATE:
        bit, value = w.feedback
        yield from (f"CZ rec[{record[bit] - len(record)}] {a}", *[f"Z {a}"] * (1 - value))
    elif op != gates.MUL:
        yield gate_line(op, a, b, w)
    if error:
        channel = "X_ERROR" if op == gates.RESET else "DEPOLARIZE1" if a == b else "DEPOLARIZE2"
        yield f"{channel}({error}) {a}" + f" {b}" * (a != b)


class NoisyAer(_LikeDevice, AerRunner):
    """The same noise for any rotations, except that a readout error flips the qubit too."""

    models_noise = True

    def __init__(self, chip: Chip) -> None:
        super().__init__()
        self.imitate(chip)

    def prepare(self, plan: Plan, seed: int | None) -> Prepared:
        from qiskit_aer.noise import pauli_error

        placed, qubits = self.placed(plan, seed)
        steps: list[Step] = []
        channels = []
        for waits, step, error in noisy_steps(placed, self.chip):
            op, a, b, _ = step
            before = [([q], {"X": flip, "Y": flip, "Z": phase}) for q, flip, phase in waits]
            paulis = "X" if op in (gates.MEASURE, gates.RESET) else "XYZ" if a == b else _PAIRS_OF_PAULIS
            own = [(list({a, b}), dict.fromkeys(paulis, error / len(paulis)))] * (error > 0)
            before, after = (before + own, []) if op == gates.MEASURE else (before, own)
            # An identity gate holds each channel's place.
            places = [(gates.MUL, targets[0], targets[0], 1) for targets, _ in before + after]
            steps += places[: len(before)] + [step] * (op != gates.MUL) + places[len(before) :]
            channels += before + after
        prepared = super().prepare(replace(placed, steps=steps), seed)
        circuit = prepared.circuit
        holders = [index for index, item in enumerate(circuit.data) if item.name == "id"]
        for index, (targets, chances) in zip(holders, channels, strict=True):
            channel = pauli_error([*chances.items(), ("I" * len(targets), 1 - sum(chances.values()))])
            circuit.data[index] = channel.to_instruction(), [circuit.qubits[q] for q in targets], []
        return replace(prepared, qubits=qubits)


_PAIRS_OF_PAULIS = [first + second for first in "IXYZ" for second in "IXYZ"][1:]

NOISY_SIMULATORS = {"stim": NoisyStim, "aer": NoisyAer}


def stand_in(device: Device, plans: list[Plan]) -> Device | None:
    """Stim, if the device is an offline model whose own simulator is too slow for these Clifford plans."""
    if device.is_remote or device.chip is None or device.chip.is_uniform or isinstance(device, NoisyStim):
        return None
    if not all(plan.qubits > FEW_DENSE_QUBITS and plan.is_clifford for plan in plans):
        return None
    if device.is_ideal:
        return StimSimulator()
    if not device.models_noise:
        return None
    if not isinstance(device, NoisyAer):
        log.warning("The circuit is too wide for the simulator of %s, so Stim runs it with Pauli noise.", device.name)
    return NoisyStim(device.chip)
