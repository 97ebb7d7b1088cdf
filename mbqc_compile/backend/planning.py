"""Turn a pattern into steps: prepare, entangle, measure and correct."""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import repeat

import numpy as np

from mbqc_compile.algebra import field, flow, gates
from mbqc_compile.algebra.colouring import colour_edges
from mbqc_compile.algebra.local import IDENTITY, LocalGate, compose, from_word, primitive, to_word
from mbqc_compile.backend.chained import ChainedCorrections
from mbqc_compile.backend.plan import FEED, BitAllocator, Decoder, Feed, Plan, PlanCoordinates, Step, Terms
from mbqc_compile.backend.undoing import (
    LateCorrections,
    PassedOn,
    WholeByproducts,
    feedforward_reason,
    lighter_corrections,
)
from mbqc_compile.model.angles import Rotation
from mbqc_compile.model.bases import as_pauli_measurements
from mbqc_compile.model.foliation import Coordinates
from mbqc_compile.model.local_corrections import corrections_in
from mbqc_compile.model.readout import Readout
from mbqc_compile.model.schedule import order_by_dependency, order_for_reuse
from mbqc_compile.model.scheme import Z_BASIS, Scheme
from mbqc_compile.model.timeline import Timeline, layers_in_time, timeline
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.limits import enforce

__all__ = ["feedforward_reason", "plan_pattern"]


@lru_cache(maxsize=1024)
def _into_z_basis(loop: int, d: int) -> LocalGate:
    return from_word([(gates.S, loop), (gates.F, 3)], d)


class _Planner:
    def __init__(self, scheme: Scheme, readout: Readout, feedforward: bool, reuse: bool) -> None:
        self.scheme, self.d, self.readout, self.reuse = scheme, scheme.d, readout, reuse
        self.bits, self.bit_of = BitAllocator(readout), np.full(scheme.size, -1)
        # Along a causal flow each outcome is corrected on the spot; otherwise a vertex sums the outcomes for it.
        self.successor: Array | None = None
        self.sums: PassedOn | WholeByproducts | None = None
        self.feedforward, self.outputs, self.slots = feedforward, len(scheme.outputs), scheme.slots
        self.loops, self.bases = scheme.effective_loops.tolist(), scheme.bases.tolist()
        self.end_of = {vertex: end for end, vertex in enumerate(scheme.ends.tolist())}
        self.steps: list[Step] = []
        self.qubit: dict[int, int] = {}
        self.free: list[int] = []
        self.qubits = 0
        self.linked = [not reuse] * scheme.size

    def _schedule(self) -> Array:
        """The order of measurement. With feed-forward, this also sets `successor` or `sums`."""
        scheme = self.scheme
        order, found = order_for_reuse(scheme) if self.reuse else (order_by_dependency(scheme), None)
        if self.feedforward and found is not None:
            self.successor = found.successor
        elif self.feedforward:
            local = lighter_corrections(scheme, order if self.reuse else None)
            self.sums = WholeByproducts(scheme, self.bit_of) if local is None else PassedOn(local, self.bit_of)
            if local is not None:
                order = local.order[: len(order)]
        return order

    def plan(self) -> Plan:
        scheme, inputs, order = self.scheme, self.scheme.inputs.tolist(), self._schedule()
        if self.reuse:
            self.qubit, self.qubits = {v: q for q, v in enumerate(inputs)}, len(inputs)
        else:
            self._entangle_all()
        first = tuple(self.qubit[v] for v in inputs)
        for v in order.tolist():
            self._link(v)
            self._measure(v)
        outputs = scheme.outputs.tolist()
        for v in outputs:
            self._link(v)
        for end, v in enumerate(outputs):
            self._finish_end(v, end)
        for bit, slot in enumerate(self.readout.sources):
            if 0 <= slot < len(outputs) and bit in self._bits_to_measure(slot):
                self._add(gates.MEASURE, outputs[slot], bit)
        if not self.feedforward and not self.reuse:
            self.steps.sort(key=lambda step: step[0] == gates.MEASURE)
        decoder = Decoder(self.d, self.bits.count, self.readout, self._late_corrections())
        return Plan(self.qubits, self.steps, first, tuple(self.qubit[v] for v in outputs), decoder, scheme.symbols)

    def _bits_to_measure(self, slot: int) -> list[int]:
        """In post-processing a qudit is measured once, and the decoder copies its value to any other bit."""
        return self.bits.for_slot(slot)[: None if self.feedforward else 1]

    def _late_corrections(self) -> Sequence[Terms]:
        corrections: list[Terms] = [()] * len(self.readout.sources)
        if not self.feedforward:
            late = LateCorrections(self.scheme, self.bit_of)
            for slot, (measured, *copies) in sorted(self.bits.of_slot.items()):
                if measured < len(corrections):
                    corrections[measured] = late.terms(slot)
                for bit in copies:
                    corrections[bit] = (*corrections[measured], (measured, 1))
        return tuple(corrections)

    def _add(self, op: int, v: int, payload: object) -> None:
        self.steps.append((op, self.qubit[v], self.qubit[v], payload))

    def _apply(self, gate: LocalGate, v: int) -> None:
        q = self.qubit[v]
        for op, w in to_word(gate, self.d):
            self.steps.append((op, q, q, w))

    def _edges_in_order(self) -> tuple[Array, Array]:
        """The edges and their weights, in few layers."""
        network = self.scheme.network
        layered = np.argsort(colour_edges(network.edges), kind="stable")
        return network.edges.take(layered, axis=0), network.weights[layered]

    def _entangle_all(self) -> None:
        size, (edges, weights) = self.scheme.size, self._edges_in_order()
        self.qubit, self.qubits = {v: v for v in range(size)}, size
        self.steps += [(gates.F, v, v, 1) for v in field.others(size, self.scheme.inputs).tolist()]
        # One integer object for each vertex, not one for each end of an edge.
        ends = np.arange(size, dtype=object)[edges.T]
        self.steps += zip(repeat(gates.CZ), *ends.tolist(), weights.tolist())

    def _prepare(self, v: int) -> None:
        if v in self.qubit:
            return
        if self.free:
            self.qubit[v] = heapq.heappop(self.free)
            self._add(gates.RESET, v, None)
        else:
            self.qubit[v], self.qubits = self.qubits, self.qubits + 1
        self._add(gates.F, v, 1)

    def _link(self, v: int) -> None:
        """Apply the edges at v that are still missing."""
        if not self.linked[v]:
            self._prepare(v)
            for w, weight in self.scheme.network.neighbours(v):
                if not self.linked[w]:
                    self._prepare(w)
                    self.steps.append((gates.CZ, self.qubit[v], self.qubit[w], weight))
            self.linked[v] = True

    def _feed(self, op: int, v: int, undone: int) -> None:
        if self.sums is not None and (terms := self.sums.terms(undone, v)):
            self._add(FEED, v, Feed(op, terms))

    def _finish_end(self, v: int, end: int) -> None:
        scheme = self.scheme
        gate = compose(primitive(gates.S, self.loops[v], self.d), scheme.gates[end], self.d)
        if self.outputs <= end < self.slots and gate.keeps_z_axis:
            gate = gate._replace(xz=0, xp=0)  # no phase shows in a record
        self._apply(gate, v)
        self._feed(gates.X, v, gates.X)
        if end >= self.slots or (end < self.outputs and end not in self.bits.of_slot):
            self._feed(gates.Z, v, gates.Z)

    def _rotate(self, v: int, rotation: Rotation) -> None:
        if self.feedforward or not rotation.feedback:
            self._add(gates.ROTATE, v, self.bits.on_bits(rotation, self.outputs))
        elif rotation.feedback[1] == 0:
            self._add(gates.Z, v, 1)
        self._add(gates.F, v, 1)

    def _measure(self, v: int) -> None:
        scheme, end = self.scheme, self.end_of.get(v)
        if end is None:
            self._apply(IDENTITY if self.bases[v] == Z_BASIS else _into_z_basis(self.loops[v], self.d), v)
            # In the measured basis, X is what flips the outcome.
            self._feed(gates.X, v, gates.Z)
        else:
            self._finish_end(v, end)
        if end is not None and end >= self.slots:
            self._rotate(v, scheme.rotations[end - self.slots])
        is_record = end is not None and end < self.slots
        for bit in self._bits_to_measure(self.end_of[v]) if is_record else [self.bits.new()]:
            self._add(gates.MEASURE, v, bit)
            self.bit_of[v] = bit
        if self.successor is not None and not is_record:
            self._correct_on_the_spot(v, int(self.successor[v]))
        heapq.heappush(self.free, self.qubit[v])

    def _correct_on_the_spot(self, v: int, successor: int) -> None:
        """X on the successor before its other edges; or Z on the neighbours, for a bridge or a z measurement."""
        d, bit = self.d, int(self.bit_of[v])
        for w, weight in self.scheme.network.neighbours(v):
            if w == successor:
                self._add(FEED, w, Feed(gates.X, ((bit, -pow(weight, -1, d) % d),)))
            elif successor < 0 and self.bases[w] != Z_BASIS:
                scale = pow(self.loops[v], -1, d) if successor == flow.BRIDGE else 1
                self._add(FEED, w, Feed(gates.Z, ((bit, -weight * scale % d),)))


class _FoliatedPlanner(_Planner):
    """Makes the edges in their order. Each correction is a few outcomes long, however long the pattern is."""

    def __init__(self, scheme: Scheme, times: Timeline, readout: Readout, feedforward: bool, reuse: bool) -> None:
        super().__init__(scheme, readout, feedforward, reuse)
        self.times, self.last_edge = times, times.last.tolist()
        self.edges, self.edges_made = times.edges.tolist() if reuse else [], 0

    def _passed_on(self) -> PassedOn:
        local = corrections_in(self.scheme, np.append(self.times.order, self.scheme.outputs), self.times.wires)
        assert local is not None
        return PassedOn(local, self.bit_of)

    def _schedule(self) -> Array:
        if self.feedforward and self.reuse:
            self.successor = self.times.wires.successor
        elif self.feedforward:
            self.sums = self._passed_on()
        return self.times.order

    def _edges_in_order(self) -> tuple[Array, Array]:
        return self.times.edges, self.scheme.network.weights

    def _link(self, v: int) -> None:
        """Make all edges up to the last at v."""
        for a, b in self.edges[self.edges_made : self.last_edge[v] + 1]:
            self._prepare(a)
            self._prepare(b)
            self.steps.append((gates.CZ, self.qubit[a], self.qubit[b], 1))
            self.edges_made += 1
        self._prepare(v)

    def _late_corrections(self) -> Sequence[Terms]:
        scheme = self.scheme
        if self.feedforward or not scheme.is_stabilizer_circuit:
            return super()._late_corrections()
        sums, control_of, links = self._passed_on(), dict(scheme.controls.tolist()), []
        for v in [*self.times.order.tolist(), *scheme.outputs.tolist()]:
            end = self.end_of.get(v, self.slots)
            # A slot is read in Z, and any other vertex in X.
            earlier = [bit for bit, _ in sums.terms(gates.X if end < self.slots else gates.Z, v)]
            earlier += [int(self.bit_of[control_of[v]])] if v in control_of else []
            bits = self.bits.of_slot.get(end, []) if end < self.slots else [int(self.bit_of[v])]
            links += [(bit, tuple(bits[:1] if is_copy else earlier)) for is_copy, bit in enumerate(bits)]
        return ChainedCorrections(len(self.readout.sources), tuple(links))

    def plan(self) -> Plan:
        plan, foliation = super().plan(), self.scheme.foliation
        assert foliation is not None
        of_qubits: dict[int, list[Coordinates]] = {}
        if foliation.qubit_coordinates:
            sources, layers = foliation.qubits.tolist(), layers_in_time(self.scheme).tolist()
            for v, q in self.qubit.items():
                place = foliation.coordinates_of(sources[v])
                of_qubits.setdefault(q, []).append(place and (*place, layers[v]))
        return replace(plan, coordinates=PlanCoordinates(of_qubits, foliation.detector_coordinates))


def plan_pattern(scheme: Scheme, feedforward: bool, reuse: bool, measure: bool) -> Plan:
    """With `measure`, a pattern whose source measures nothing has all its outputs measured."""
    scheme = as_pauli_measurements(scheme)
    enforce("gates", len(scheme.network.edges) + 3 * scheme.size, "The circuit of this pattern")
    if not feedforward and (reason := feedforward_reason(scheme)):
        raise MBQCError(f"This pattern needs feed-forward: {reason}. Use corrections='feedforward'.")
    readout = scheme.readout
    if measure and not readout.has_results:
        readout = readout.of_all_outputs(len(scheme.outputs))
    if (times := timeline(scheme)) is not None:
        return _FoliatedPlanner(scheme, times, readout, feedforward, reuse).plan()
    return _Planner(scheme, readout, feedforward, reuse).plan()
