"""The shortest lattice in X and Y on up to three rows, by a search from both ends."""

from __future__ import annotations

from functools import cache
from itertools import count

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.dense import configurations
from mbqc_compile.algebra.frame import Frame
from mbqc_compile.support.arrays import Array

MOST_QUBITS = 3


def _keys(matrices: Array) -> Array:
    flat = matrices.reshape(len(matrices), -1).astype(np.int64)
    return flat @ (1 << np.arange(flat.shape[1]))


@cache
def _columns(n: int) -> Array:
    """The matrix of a column for each choice of its Y sites."""
    rows = np.arange(n)
    rest = [gates.layer(gates.CZ, rows[:-1], rows[1:]), gates.layer(gates.F, rows)]
    lists = (gates.join([gates.powers(gates.S, rows, y), *rest]) for y in configurations(n, 2))
    return np.array([Frame.of(gate_list, n, 2).rows.vectors for gate_list in lists])


@cache
def _reachable(n: int, length: int) -> tuple[Array, Array, Array]:
    """The matrices of exactly `length` columns, sorted by key: the keys, the matrices and their choices."""
    if length == 0:
        identity = np.eye(2 * n, dtype=np.uint8)[None]
        return _keys(identity), identity, np.zeros((1, 0), np.int64)
    _, shorter, choices = _reachable(n, length - 1)
    longer = (_columns(n)[:, None] @ shorter[None] & 1).reshape(-1, 2 * n, 2 * n)
    keys, first = np.unique(_keys(longer), return_index=True)
    column, parent = np.divmod(first, len(shorter))
    return keys, longer[first], np.column_stack([choices[parent], column])


def shortest_columns(target: Array) -> Array:
    """The Y sites of the fewest columns, one at least, whose matrix is `target`."""
    n = len(target) // 2
    for length in count(1):
        keys, _, early = _reachable(n, length - length // 2)
        _, matrices, late = _reachable(n, length // 2)
        inverses = np.roll(matrices.transpose(0, 2, 1), (n, n), axis=(1, 2))
        wanted = _keys(inverses @ target & 1)
        places = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        if len(hits := np.flatnonzero(keys[places] == wanted)):
            break
    return configurations(n, 2)[np.concatenate([early[places[hits[0]]], late[hits[0]]])]
