"""The Schur complement of a graph's matrix, whose diagonal counts modulo 4 for qubits."""

from __future__ import annotations

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.support.arrays import Array


def schur_complement(matrix: Array, removed: Array, d: int) -> Array | None:
    """X_N Γ on the remaining vertices, in their order, or None when Γ^N_N is singular."""
    kept = field.others(len(matrix), removed)
    edges = field.mod(matrix, d)
    block, coupling = edges[np.ix_(removed, removed)], edges[np.ix_(removed, kept)]
    inverse = field.right_inverse(block, d)
    if inverse is None:
        return None
    # Row v holds the values that the removed vertices take when q = e_v makes the phase stationary.
    stationary = field.negative(field.matmul(coupling.T, inverse, d), d)
    result = field.add(edges[np.ix_(kept, kept)], field.matmul(stationary, coupling, d), d)
    if d == 2:
        loops = np.diagonal(matrix)
        gained = field.quadratic_form(stationary, block, loops[removed], 2)
        gained += 2 * field.row_dots(stationary, coupling.T, 2)
        np.fill_diagonal(result, (loops[kept] + gained) % 4)
    return result


def remove_with_outputs(matrix: Array, measuring: Array, outputs: Array, d: int) -> Array | None:
    """X_N(Γ + ν) for N = measuring + outputs. The new partner of each output takes the output's place."""
    size, partners = len(matrix), len(matrix) + np.arange(len(outputs))
    extended = np.pad(matrix, (0, len(outputs)))
    extended[outputs, partners] = extended[partners, outputs] = 1
    removed = np.concatenate([measuring, outputs])
    result = schur_complement(extended, removed, d)
    if result is None:
        return None
    order = np.argsort(np.concatenate([field.others(size, removed), outputs]))
    return result[np.ix_(order, order)]


def outputs_to_transform(matrix: Array, measuring: Array, outputs: Array, d: int) -> Array:
    """Outputs that, in a basic graph, make a pre-removable set together with all of `measuring`."""
    edges = field.mod(matrix[measuring], d)
    pivots = field.independent_columns(np.hstack([edges[:, measuring], edges[:, outputs]]), d)
    return outputs[pivots[pivots >= len(measuring)] - len(measuring)]
