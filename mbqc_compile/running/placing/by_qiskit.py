"""Qiskit's searches: for a graph that the device has as it is, and for a routing by SWAP gates."""

from __future__ import annotations

from collections.abc import Sequence

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Instruction, Measure
from qiskit.circuit.library import CZGate
from qiskit.transpiler import InstructionProperties, StagedPassManager, Target, generate_preset_pass_manager
from qiskit.transpiler.passes import VF2Layout

from mbqc_compile.algebra import gates
from mbqc_compile.backend.plan import Plan, Step
from mbqc_compile.layout.terrain import LEAST_ERROR, Terrain
from mbqc_compile.model.chip import Chip
from mbqc_compile.model.network import Network
from mbqc_compile.running.placing.placed_plan import PlacedPlan, bits_read, on_sites, split_final_measurements
from mbqc_compile.support.errors import MBQCError

# The steps of the search for any match, and of that for a better one.
_MOST_CALLS = (300_000, 100_000)


def _target(chip: Chip, qubits: Sequence[int]) -> Target:
    """The working part of the chip on these qubits, numbered in their order."""
    own, target = {q: k for k, q in enumerate(qubits)}, Target(num_qubits=len(qubits))
    couplers = {(own[a], own[b]): chip.coupler(a, b) for a in qubits for b in chip.neighbours[a]}
    readouts = {(own[q],): chip.qubits[q].measure for q in qubits}
    for gate, parts in ((CZGate(), couplers), (Measure(), readouts)):
        errors = {key: InstructionProperties(error=part.error + LEAST_ERROR) for key, part in parts.items()}
        target.add_instruction(gate, errors)
    return target


def best_match(network: Network, chip: Chip) -> list[int] | None:
    """A qubit for each vertex such that each edge is a coupler, with the least error found."""
    if not chip.couplers or network.degrees.max(initial=0) > max(map(len, chip.neighbours)):
        return None
    circuit = QuantumCircuit(network.size, network.size)
    for a, b in network.edges.tolist():
        circuit.cz(a, b)
    circuit.measure(circuit.qubits, circuit.clbits)
    search = VF2Layout(target=_target(chip, chip.alive), seed=-1, call_limit=_MOST_CALLS, max_trials=0)
    search(circuit)
    layout = search.property_set["layout"]
    return None if layout is None else [chip.alive[layout[qubit]] for qubit in circuit.qubits]


def place(plan: Plan, chip: Chip, seed: int | None, start: Sequence[int] | None = None) -> PlacedPlan:
    """The plan on the chip. Unless it is there already, it is laid out, or put on `start`, and routed."""
    if isinstance(plan, PlacedPlan):
        return plan
    has_pairs = any(a != b for _, a, b, _ in plan.steps)
    qubits = Terrain(chip).mainland if has_pairs else sorted(chip.alive, key=lambda q: chip.qubits[q].measure.error)
    if plan.qubits > len(qubits) or not set(start or ()) <= set(qubits):
        raise MBQCError(
            f"The circuit needs {plan.qubits} qudits at once, and {chip.name} holds {len(qubits)} that work and are "
            "connected. Choose another device."
        )
    if not has_pairs:
        sites = tuple(start or qubits[: plan.qubits])
        return PlacedPlan(**vars(plan), sites=sites)
    body, final = split_final_measurements(plan.steps)
    outline, wire = _outline(plan, body)
    layout = start and [qubits.index(q) for q in start]
    preset = generate_preset_pass_manager(
        2, target=_target(chip, qubits), initial_layout=layout, seed_transpiler=seed or 0
    )
    routed = StagedPassManager(["layout", "routing"], layout=preset.layout, routing=preset.routing).run(outline)
    site = dict(zip(routed.qubits, qubits))
    steps: list[Step] = []
    for item in routed.data:
        op, _, _, w = (gates.SWAP, 0, 0, 1) if item.name == "swap" else body[int(item.params[0])]
        steps.append((op, site[item.qubits[0]], site[item.qubits[-1]], w))
    first = [qubits[q] for q in routed.layout.initial_index_layout(filter_ancillas=True)]
    last = [qubits[q] for q in routed.layout.final_index_layout()]
    steps += [(op, last[wire[q]], last[wire[q]], bit) for op, q, _, bit in final]
    return on_sites(plan, steps, [first[q] for q in plan.inputs], [last[wire[q]] for q in plan.outputs], first)


def _outline(plan: Plan, body: list[Step]) -> tuple[QuantumCircuit, list[int]]:
    """A circuit with an opaque instruction for each step but the SWAPs, and the wire on which each qubit ends."""
    circuit, wire = QuantumCircuit(plan.qubits, plan.decoder.bits), list(range(plan.qubits))
    qubits, clbits = list(circuit.qubits), list(circuit.clbits)
    for index, step in enumerate(body):
        op, a, b, w = step
        if op == gates.SWAP:
            wire[a], wire[b] = wire[b], wire[a]
            continue
        used = [qubits[wire[q]] for q in dict.fromkeys((a, b))]
        bits = [clbits[bit] for bit in ([w] if op == gates.MEASURE else bits_read(step))]
        circuit._append(CircuitInstruction(Instruction("step", len(used), len(bits), [index]), used, bits))
    return circuit, wire
