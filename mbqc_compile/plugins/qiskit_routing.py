"""On a device, choose among rewrites of a circuit by what each costs after the rest of the pipeline."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from typing import Any

import networkx as nx
from qiskit import QuantumCircuit
from qiskit.transpiler import TranspilerError, preset_passmanagers

from mbqc_compile.algebra.frame import Frame
from mbqc_compile.frontend.qiskit_regions import QiskitRewriter
from mbqc_compile.plugins.qiskit_passes import ReduceCliffords, synthesise_on
from mbqc_compile.synthesis.clifford import SynthesisOptions
from mbqc_compile.synthesis.local_gates import Synthesised

# Synthesis along edges pays only for regions dense enough to need much routing.
_MOST_QUBITS_ALONG_EDGES = 128


def _patch(device: nx.Graph, size: int) -> list[int]:
    """A connected set of qubits with many edges, grown from the best-connected start."""

    def grown(start: int) -> list[int]:
        chosen = {start: None}
        while len(chosen) < size and (border := [w for v in chosen for w in device[v] if w not in chosen]):
            chosen[max(border, key=border.count)] = None
        return list(chosen)

    patches = (grown(start) for start in sorted(device, key=device.degree, reverse=True)[:16])
    return max(patches, key=lambda patch: (len(patch), device.subgraph(patch).number_of_edges()))


def _two_qubit_gates(circuit: QuantumCircuit) -> int:
    return sum(
        sum(map(_two_qubit_gates, item.operation.blocks))
        if item.is_control_flow()
        else len(item.qubits) == 2 and not item.is_directive()
        for item in circuit.data
    )


class _ReduceForDevice(ReduceCliffords):
    def __init__(self, config: Any, level: int, edges: list[tuple[int, int]], permute: bool) -> None:
        super().__init__(permute=permute)
        self._config, self._level, self._device = config, level, nx.Graph(edges)

    def _along_edges(self, circuit: QuantumCircuit, options: SynthesisOptions) -> QiskitRewriter:
        layout = self._config.initial_layout

        def synthesiser(target: Frame, wires: list[int], count: int) -> Synthesised | None:
            if not 3 < len(wires) <= _MOST_QUBITS_ALONG_EDGES or count < 2 * len(wires):
                return None
            if layout is None:
                placed = _patch(self._device, len(wires))
            else:
                placed = [layout[wire if isinstance(layout, list) else circuit.qubits[wire]] for wire in wires]
            return synthesise_on(self._device, placed, target, options)

        return QiskitRewriter(options, self._tolerance, synthesiser)

    def _candidates(
        self, circuit: QuantumCircuit, options: SynthesisOptions
    ) -> Iterator[tuple[QuantumCircuit, list[int]]]:
        if plain := super()._rewrite(circuit, options):
            yield plain
        rewriter = self._along_edges(circuit, options)
        along = rewriter.rewrite(circuit)
        if rewriter.changed and (plain is None or along[0] != plain[0]):
            yield along

    def _rewrite(self, circuit: QuantumCircuit, options: SynthesisOptions) -> tuple[QuantumCircuit, list[int]] | None:
        candidates = list(self._candidates(circuit, options))
        if not candidates:
            return None
        config = copy.copy(self._config)
        config.init_method = config.scheduling_method = None
        config.seed_transpiler = config.seed_transpiler or 0
        rest = getattr(preset_passmanagers, f"level_{self._level}_pass_manager")(config)
        try:
            costs = [_two_qubit_gates(rest.run(version)) for version in [circuit, *(c for c, _ in candidates)]]
        except TranspilerError:
            return None  # the real run reports it
        return [None, *candidates][costs.index(min(costs))]


def reducing_pass(config: Any, level: int | None) -> ReduceCliffords:
    coupling = config.coupling_map if config.target is None else config.target.build_coupling_map()
    # Without routing, the caller expects each qubit to stay on its wire.
    permute = config.routing_method != "none"
    if coupling is None:
        return ReduceCliffords(permute=permute)
    return _ReduceForDevice(config, 2 if level is None else level, list(coupling.get_edges()), permute)
