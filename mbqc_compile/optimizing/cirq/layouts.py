"""Optimise a Cirq circuit on the qubits and couplers that it may use, and tag it with where each qubit goes."""

from __future__ import annotations

import json
from collections.abc import Collection, Hashable, Sequence
from numbers import Integral

import cirq

from mbqc_compile.model.chip import Chip
from mbqc_compile.optimizing.cirq.regions import CirqRewriter, links
from mbqc_compile.optimizing.cirq.spare_qubits import with_spare_qubits
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.synthesis.regions.device_regions import check_width
from mbqc_compile.synthesis.regions.rewriting import RegionRewriter

_END, _START, _SOURCE = "mbqc_permutation=", "mbqc_placement=", "mbqc_source_qubits="


def _reported(circuit: cirq.AbstractCircuit, prefix: str) -> list[int]:
    for tag in circuit.tags:
        if isinstance(tag, str) and tag.startswith(prefix):
            return [int(wire) for wire in tag.removeprefix(prefix).split()]
    return list(range(len(circuit.all_qubits())))


def reported_permutation(circuit: cirq.AbstractCircuit) -> list[int]:
    return _reported(circuit, _END)


def reported_placement(circuit: cirq.AbstractCircuit) -> list[int]:
    return _reported(circuit, _START)


def reported_qubits(circuit: cirq.AbstractCircuit) -> list[str] | None:
    """The `repr` of each qubit of the first source. None if the circuit was placed and does not say."""
    tags = [tag for tag in circuit.tags if isinstance(tag, str)]
    if names := next((tag for tag in tags if tag.startswith(_SOURCE)), None):
        return list(json.loads(names.removeprefix(_SOURCE)))
    return None if any(tag.startswith(_START) for tag in tags) else list(map(repr, sorted(circuit.all_qubits())))


def _qubit_called(label: Hashable) -> cirq.Qid:
    if isinstance(label, cirq.Qid):
        return label
    if isinstance(label, tuple) and len(label) == 2 and all(isinstance(x, Integral) for x in label):
        return cirq.GridQubit(*label)
    return cirq.LineQubit(int(label)) if isinstance(label, Integral) else cirq.NamedQubit(str(label))


def _grid(circuit: cirq.AbstractCircuit, qubits: Sequence[cirq.Qid]) -> Chip | None:
    """The grid of its qubits, if the circuit is on a grid and all its gates join neighbours."""
    site = {qubit: (qubit.row, qubit.col) for qubit in qubits if isinstance(qubit, cirq.GridQubit)}
    index = {site[qubit]: q for q, qubit in enumerate(qubits) if qubit in site}
    edges = [(q, index[near]) for (r, c), q in index.items() for near in ((r + 1, c), (r, c + 1)) if near in index]
    pairs = {frozenset((qubits[a], qubits[b])) for a, b in edges}
    used = (link for operation in circuit.all_operations() if len(operation.qubits) > 1 for link in links(operation))
    return Chip.coupling(len(qubits), edges) if edges and all(frozenset(link) in pairs for link in used) else None


def optimize_cirq(
    circuit: cirq.AbstractCircuit,
    rewriter: RegionRewriter,
    chip: Chip | None = None,
    ignored: Collection[Hashable] = (),
    deep: bool = True,
) -> cirq.AbstractCircuit:
    """A circuit on the device's own qubits stays on them. Any other is placed."""
    own = sorted(circuit.all_qubits())
    if chip is None:
        qubits, couplers = own, _grid(circuit, own)
    else:
        check_width(len(own), chip)
        if qudit := next((qubit for qubit in own if qubit.dimension != 2), None):
            raise MBQCError(f"A device has qubits only, not {qudit}. Leave out `device`.")
        qubits, couplers = [_qubit_called(label) for label in chip.labels], chip
        # Cirq's devices take CZ, and often no CNOT.
        rewriter.replacer.only_cz = isinstance(chip.labels[0], cirq.Qid)
    wire = {qubit: q for q, qubit in enumerate(qubits)}
    place = not wire.keys() >= set(own)
    writer = CirqRewriter(rewriter, ignored, deep, routes=chip is not None)
    if place and chip is not None:
        widened, spare = with_spare_qubits(circuit, chip.spare_for(len(own)) * rewriter.rotations, ignored)
        rewritten = writer.plan(widened, own + spare, chip, chip.size)
    else:
        rewritten = writer.plan(circuit, qubits, couplers)
    indices = range(len(own)) if place else [wire[qubit] for qubit in own]
    start, end = ([qubits[wires[q]] for q in indices] for wires in (rewritten.start, rewritten.permutation))
    result = writer.write(rewritten, qubits, sorted({*start, *end}), couplers)

    # Tags count along the sorted qubits, to which a route may have added some.
    position = {qubit: q for q, qubit in enumerate(sorted(result.all_qubits()))}
    tags, is_moved = list(circuit.tags), place or len(position) > len(own)
    for prefix, now, is_due in ((_END, end, is_moved or rewriter.options.permute), (_START, start, is_moved)):
        if is_due:
            wires = " ".join(str(position[now[q]]) for q in _reported(circuit, prefix))
            tags = [tag for tag in tags if not str(tag).startswith(prefix)] + [prefix + wires]
    if is_moved and not any(str(tag).startswith((_SOURCE, _START)) for tag in circuit.tags):
        tags.append(_SOURCE + json.dumps(reported_qubits(circuit)))
    result = result.with_tags(*tags)
    return result.freeze() if isinstance(circuit, cirq.FrozenCircuit) else result
