"""The stabilizers of a qubit scheme's graph state as sparse rows, in terms of X and Z after the gates of its ends."""

from __future__ import annotations

import numpy as np

from mbqc_compile.algebra.flow import Adjacency
from mbqc_compile.algebra.sparse_bits import BitRows, SparseBits
from mbqc_compile.kernels.jit import ONE, kernel
from mbqc_compile.model.scheme import Z_BASIS, Scheme
from mbqc_compile.support.arrays import Array

X_PART, Z_PART = 0, 1
IGNORED = -1


def listed_order(scheme: Scheme) -> Array:
    """The first round, the rotations, and the slots. A record comes just before the first rotation that it controls."""
    time = np.zeros(scheme.size, np.int64)
    time[scheme.ends] = 2 * len(scheme.ends) + 2
    time[scheme.rotated] = 2 * np.arange(len(scheme.rotations)) + 2
    time[scheme.outputs] += 1
    np.minimum.at(time, scheme.controls[:, 1], time[scheme.controls[:, 0]] - 1)
    return np.argsort(time, kind="stable")


def columns_in(order: Array) -> Array:
    """For each vertex, the columns of its X and its Z: 2p and 2p + 1, if it is at position p."""
    columns = np.empty((len(order), 2), np.int32)
    columns[order] = np.arange(2 * len(order)).reshape(-1, 2)
    return columns


def stabilizer_rows(scheme: Scheme, columns: Array, vertices: Array) -> SparseBits:
    """X on each of the vertices with Z on its neighbours. In the first round, Z is whatever flips the outcome."""
    # What the physical X and Z of each vertex become, as x + 2z.
    in_z = (scheme.bases == Z_BASIS).astype(np.uint8)
    of_x, of_z = 1 + in_z, 2 - in_z
    xx, xz, _, zx, zz, _ = scheme.gate_table.T
    of_x[scheme.ends], of_z[scheme.ends] = zz + 2 * xz, zx + 2 * xx
    of_x ^= of_z * (scheme.effective_loops & 1).astype(np.uint8)
    graph = scheme.network.adjacency
    room = 2 * (int((graph.starts[vertices + 1] - graph.starts[vertices]).sum()) + len(vertices))
    starts, places, words = np.zeros(len(vertices) + 1, np.int64), np.empty(room, np.int32), np.empty(room, np.uint64)
    _write_rows(graph, vertices.astype(np.int64), columns, of_x, of_z, BitRows(starts, places, words))
    width = max(2 * scheme.size, int(columns.max(initial=0)) + 1)
    return SparseBits(starts, places[: starts[-1]], words[: starts[-1]], width)


@kernel
def _write_rows(graph: Adjacency, vertices: Array, columns: Array, of_x: Array, of_z: Array, rows: BitRows) -> None:
    used, starts, places, words = 0, rows.starts, rows.places, rows.words
    for row in range(len(vertices)):
        v = vertices[row]
        for e in range(graph.starts[v], graph.starts[v + 1] + 1):
            w = graph.neighbours[e] if e < graph.starts[v + 1] else v
            code = of_x[v] if w == v else of_z[w]
            for part in range(2):
                column = columns[w, part]
                if code >> part & 1 and column != IGNORED:
                    if used == starts[row] or places[used - 1] != column >> 6:
                        places[used], words[used] = column >> 6, 0
                        used += 1
                    words[used - 1] |= ONE << np.uint64(column & 63)
        starts[row + 1] = used
