"""Remove the whole first round: one sweep along the wires, and dense elimination for what is off them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mbqc_compile.algebra import field, gates
from mbqc_compile.algebra.frame import Frame
from mbqc_compile.algebra.local import IDENTITY, compose, primitive
from mbqc_compile.algebra.schur import outputs_to_transform, remove_with_outputs
from mbqc_compile.model.compensation import check_basic
from mbqc_compile.model.network import Network
from mbqc_compile.model.scheme import Z_BASIS, Scheme
from mbqc_compile.reduction.graph_form import graph_form
from mbqc_compile.reduction.low_degree import remove_low_degree
from mbqc_compile.reduction.read_off import end_gates, frame_of_reduced
from mbqc_compile.reduction.wires import stuck_vertices, wire_gates
from mbqc_compile.support.errors import NotBasicError
from mbqc_compile.support.limits import enforce

# With more vertices than this off the wires, low-degree pivots are cheaper than dense elimination.
MOST_STUCK_FOR_DENSE = 512


def first_round_frame(scheme: Scheme) -> Frame:
    """A unitary that maps the inputs, followed by qudits in |0>, as the first round maps them to the ends."""
    if (scheme.bases[scheme.inputs] == Z_BASIS).any():
        check_basic(scheme)
    smaller = scheme
    if len(stuck_vertices(scheme)) > MOST_STUCK_FOR_DENSE:
        smaller = remove_low_degree(scheme)
    gate_list, wires = wire_gates(smaller)
    enforce("qubits", len(wires), "Reducing this pattern")
    if len(wires) == len(smaller.ends):
        return Frame.of(gates.join([gate_list, end_gates(smaller, wires)]), len(wires), scheme.d, wires)
    reduced = _remove_extra_ends(smaller, Frame.of(gate_list, len(wires), scheme.d, wires))
    if reduced is None:
        check_basic(scheme)
        raise NotBasicError(scheme.names(stuck_vertices(scheme)), reads_input=False)
    return frame_of_reduced(reduced)


def _remove_extra_ends(scheme: Scheme, frame: Frame) -> Scheme | None:
    """Measure the stuck vertices, which the sweep took for ends. None if the graph is not basic."""
    d, inputs, count = scheme.d, len(scheme.inputs), len(scheme.ends)
    swept = graph_form(frame, inputs)
    # On a Fourier-marked vertex the X measurement is one in Z, which deletes it.
    unmarked = [v for v, gate in zip(swept.ends[count:], swept.gates[count:]) if gate == IDENTITY]
    kept = np.concatenate([np.arange(inputs + count), np.array(unmarked, np.int64)])
    matrix = swept.network.matrix()[np.ix_(kept, kept)]
    measuring, ends = np.arange(inputs + count, len(kept)), swept.ends[:count]
    marked = outputs_to_transform(matrix, measuring, ends, d)
    result = remove_with_outputs(matrix, measuring, marked, d)
    if result is None or field.rank(field.mod(result[:inputs, inputs:], d), d) < inputs:
        return None
    local = [compose(first, last, d) for first, last in zip(swept.gates, scheme.gates)]
    for j in (marked - inputs).tolist():
        local[j] = compose(primitive(gates.F, 3, d), local[j], d)
    return replace(Scheme.plain(Network.from_matrix(result, d), swept.inputs, ends), gates=tuple(local))


def _is_reduced(scheme: Scheme) -> bool:
    """Whether a qubit scheme has the form that removal gives, which is unique for its map."""
    inputs, mark = len(scheme.inputs), primitive(gates.F, 3, 2)
    if not np.array_equal(np.concatenate([scheme.inputs, scheme.ends]), np.arange(scheme.size)):
        return False
    if scheme.d != 2 or scheme.bases.any() or scheme.lattice_rows or not set(scheme.gates) <= {IDENTITY, mark}:
        return False
    is_marked = np.pad(scheme.gate_table[:, 3] == 1, (inputs, 0))
    return not (is_marked[scheme.network.edges[:, 0]].any() or (scheme.network.loops[is_marked] & 1).any())


def remove_first_round(scheme: Scheme) -> Scheme:
    """The graph on the inputs and the ends alone. The same map always gives the same graph."""
    if len(scheme.ends) > len(scheme.outputs) and _is_reduced(scheme):
        check_basic(scheme)
        return scheme
    return with_labels_of(scheme, graph_form(first_round_frame(scheme), len(scheme.inputs)).with_classical_part(scheme))


def with_labels_of(scheme: Scheme, reduced: Scheme) -> Scheme:
    """Name the vertices of a graph on the inputs and the ends of `scheme`."""
    if scheme.labels is None:
        return reduced
    labels = dict.fromkeys(scheme.names(scheme.inputs))
    for label in scheme.names(scheme.ends):
        # An input that is measured at an angle becomes two vertices.
        while label in labels:
            label = (label, "later")
        labels[label] = None
    return replace(reduced, labels=tuple(labels))
