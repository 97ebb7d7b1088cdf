"""The input-output graph of a qubit circuit, from its rotation form, in about the time and memory of its edges.

It is the graph that `graph_form` gives when each rotated or measured qubit is copied to a wire of its own. An end
whose bit is a parity of earlier vertices' bits is joined to those and gets a Fourier mark. The edges and the
self-links among the other vertices are the terms of the amplitude's phase.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.local import IDENTITY, primitive
from mbqc_compile.algebra.sparse_bits import BitRows, SparseBits
from mbqc_compile.kernels.jit import ONE, ZERO, kernel, lowest_bit
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.network import Network, enforce_edges
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.reduction.path_sum import LEFT, PARTS, RIGHT, VALUE, PathTerms, RowRoles, path_sum
from mbqc_compile.reduction.rotation_form import FLIP, RotationForm, y_counts
from mbqc_compile.support.arrays import Array


def sparse_graph(circuit: Circuit) -> Scheme:
    """The vertices are the inputs, the outputs, the records, and each rotation that is no Pauli feedback."""
    inputs, outputs = circuit.inputs, circuit.outputs
    # Resetting the outputs too leaves |0...0>, so the whole amplitude is in the phase.
    closing = gates.layer(gates.RESET, np.arange(outputs), w=np.arange(outputs) - outputs)
    form = RotationForm.of(gates.join([circuit.gates, closing]), circuit.wires)
    feedback = [rotation.feedback for rotation in circuit.rotations]
    rotations = tuple(rotation for rotation, pair in zip(circuit.rotations, feedback) if not pair)
    size = inputs + outputs + circuit.records + len(rotations)
    roles = _roles(form, circuit, feedback)
    network, marked = _network(path_sum(form.axes, roles, circuit.wires, inputs, 1 + size), roles.columns)
    end_gates = tuple(map((IDENTITY, primitive(gates.F, 3, 2)).__getitem__, marked[inputs:].tolist()))
    scheme = replace(Scheme.plain(network, np.arange(inputs), np.arange(inputs, size)), gates=end_gates)
    return scheme.with_classical_part(replace(circuit, rotations=rotations))


def _roles(form: RotationForm, circuit: Circuit, feedback: list[tuple[int, int] | None]) -> RowRoles:
    """Vertex v has column 1 + v."""
    roles, first_record = RowRoles(*np.zeros((4, len(form)), np.int64)), 1 + circuit.inputs + circuit.outputs
    roles.phases[:] = y_counts(form.axes) + 2 * form.signs
    reading = np.flatnonzero((form.kinds == gates.MEASURE) | (form.kinds == gates.RESET))
    roles.columns[reading] = first_record + form.numbers[reading]
    flips = np.flatnonzero(form.kinds == FLIP)
    roles.sources[flips] = flips - 1
    turning = np.flatnonzero(form.kinds == gates.ROTATE)
    turning = turning[np.argsort(form.numbers[turning])]
    is_feedback = np.array(list(map(bool, feedback)), bool)
    roles.columns[turning[~is_feedback]] = first_record + circuit.records + np.arange(np.count_nonzero(~is_feedback))
    records, values = np.array(list(filter(None, feedback)), np.int64).reshape(-1, 2).T
    row_of_record = reading[np.argsort(form.numbers[reading])][circuit.outputs :]
    roles.sources[turning[is_feedback]], roles.constants[turning[is_feedback]] = row_of_record[records], 1 - values
    return roles


def _network(paths: PathTerms, columns: Array) -> tuple[Network, Array]:
    """The graph, and whether each vertex is marked."""
    size, every = paths.parities.columns, len(PARTS) * np.arange(len(columns))
    identity, is_marked = SparseBits.identity(size), np.zeros(size, bool)
    determined = np.flatnonzero((columns > 0) & ~paths.is_random)
    is_marked[columns[determined]] = True
    values = paths.parities[every[determined] + VALUE] @ identity
    parities = paths.parities @ _in_earlier_vertices(values, columns[determined], is_marked)
    loops = np.zeros(size, np.int64)
    by_part = parities.arrays._replace(starts=np.resize(parities.starts, (len(columns) + 1, len(PARTS))))
    _add_loops(by_part, paths.powers, paths.is_random, np.zeros(size // 64 + 1, np.uint64), loops)

    marked, odd = np.flatnonzero(is_marked[columns]), every[paths.powers & 1 == 1]
    left = np.concatenate([every + LEFT, every + RIGHT, odd + LEFT, every[marked] + VALUE])
    right = np.concatenate([every + RIGHT, every + LEFT, odd + LEFT, len(parities) + columns[marked]])
    links = (parities[left].transposed() @ parities.above(identity)[right]).beyond_diagonal()
    enforce_edges(int(links.weights.sum()))
    starts, others = links.entries()
    # An edge to the constant is Z.
    loops[others[: starts[1]]] += 2
    edges = np.empty((len(others) - starts[1], 2), np.int32)
    edges[:, 0] = np.repeat(np.arange(size - 1, dtype=np.int32), np.diff(starts[1:]))
    np.subtract(others[starts[1] :], 1, out=edges[:, 1])
    return Network(2, edges, np.ones(len(edges), np.int32), loops[1:] % 4), is_marked[1:]


def _in_earlier_vertices(values: SparseBits, columns: Array, is_marked: Array) -> SparseBits:
    """The change of variables after which each marked bit is a parity of lower columns. It updates `is_marked`.

    The bit in columns[k] is values[k]. Where that has a higher column, the highest is solved for instead.
    """
    size = values.columns
    starts, entries = values.entries()
    late = np.flatnonzero((np.diff(starts) > 0) & (np.append(entries, 0)[starts[1:] - 1] > columns))
    relations: dict[int, int] = {}
    for packed, column in zip(values[late].packed(), columns[late].tolist()):
        relation = int.from_bytes(packed.tobytes(), "little") ^ 1 << column
        while (highest := relation.bit_length() - 1) in relations:
            relation ^= relations[highest]
        relations[highest] = relation
    solved, solved_bits, width = sorted(relations), 0, 8 * -(-size // 64)
    for column in solved:
        while lower := relations[column] & solved_bits:
            relations[column] ^= relations[lower.bit_length() - 1]
        solved_bits |= 1 << column
    data = b"".join((relations[column] ^ 1 << column).to_bytes(width, "little") for column in solved)
    solutions = SparseBits.of_packed(np.frombuffer(data, np.uint64).reshape(len(solved), width // 8), size)
    is_marked[columns[late]], is_marked[solved] = False, True
    chosen = np.arange(size)
    chosen[solved] = size + np.arange(len(solved))
    return SparseBits.identity(size).above(solutions)[chosen]


@kernel
def _add_loops(parities: BitRows, powers: Array, is_random: Array, in_right: Array, loops: Array) -> None:
    """The coefficient of each bit alone in c·u² + 2·u·w, and in 2y for a random outcome y."""
    starts, places, words = parities.starts, parities.places, parities.words
    for row in range(len(powers)):
        first, left, right, stop = starts[row, VALUE], starts[row, LEFT], starts[row, RIGHT], starts[row + 1, VALUE]
        for k in range(right, stop):
            in_right[places[k]] = words[k]
        for k in range(first if is_random[row] else left, right):
            rest = words[k]
            while rest != ZERO:
                position = lowest_bit(rest)
                rest &= rest - ONE
                in_both = np.int64(in_right[places[k]] >> np.uint64(position) & ONE)
                loops[64 * places[k] + position] += 2 if k < left else powers[row] + 2 * in_both
        for k in range(right, stop):
            in_right[places[k]] = ZERO
