"""The circuit that a reduced graph spells out."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

import numpy as np

from mbqc_compile.algebra import field, gates
from mbqc_compile.algebra.frame import Frame
from mbqc_compile.algebra.local import LocalGate, word_gates
from mbqc_compile.algebra.sparse_bits import offsets, runs
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.reduction.graph_form import graph_form
from mbqc_compile.support.arrays import Array


def gates_on_wires(local_gates: Sequence[LocalGate], wires: Array, d: int) -> tuple[Array, Array]:
    """The gate list with local_gates[j] on wires[j], and the j of each of its rows. It suits long lists."""
    distinct = {gate: number for number, gate in enumerate(set(local_gates))}
    words = [word_gates(gate, 0, d) for gate in distinct]
    numbers, lengths = list(map(distinct.__getitem__, local_gates)), np.array(list(map(len, words)), np.int64)
    rows = gates.gate_array(chain.from_iterable(words))[runs(offsets(lengths)[numbers], lengths[numbers])]
    owners = np.repeat(np.arange(len(numbers)), lengths[numbers])
    rows[:, 1:3] = wires[owners, None]
    return rows, owners


def end_gates(scheme: Scheme, wires: Array) -> Array:
    """The gates of the ends, with end j on wires[j]."""
    words = (word_gates(gate, wire, scheme.d) for gate, wire in zip(scheme.gates, wires.tolist()))
    return gates.gate_array(chain.from_iterable(words))


def _shear_gates(matrix: Array, loops: Array) -> Array:
    a, b = np.nonzero(np.triu(matrix, 1))
    # Pairs with one sum share no qudit, so this order is shallow.
    order = np.argsort((a + b) % max(1, len(matrix)), kind="stable")
    a, b = a[order], b[order]
    return gates.join([gates.powers(gates.S, np.arange(len(loops)), loops), gates.layer(gates.CZ, a, b, matrix[a, b])])


def _linear_gates(matrix: Array, d: int) -> Array:
    """Gates for |q, 0> -> |matrix · q>, from the row operations that reduce an injective matrix."""
    rows, steps = matrix.copy(), []
    for column in range(rows.shape[1]):
        here = np.array([column])
        if not rows[column, column]:
            source = column + np.flatnonzero(rows[column:, column])[:1]
            rows[column] = field.add(rows[column], rows[source[0]], d)
            steps.append(gates.layer(gates.CX, source, here))
        if rows[column, column] != 1:
            scale = pow(int(rows[column, column]), -1, d)
            rows[column] = rows[column] * scale % d
            steps.append(gates.layer(gates.MUL, here, w=scale))
        targets = np.setdiff1d(np.flatnonzero(rows[:, column]), here)
        factors = field.negative(rows[targets, column], d)
        rows[targets] = field.add(rows[targets], np.outer(factors, rows[column]), d)
        steps.append(gates.layer(gates.CX, here.repeat(len(targets)), targets, factors))
    return gates.inverted(gates.join(steps), d)


def read_off(scheme: Scheme) -> Array:
    """u(Γ_II), the linear map Γ_JI, F, u(Γ_JJ) and the gates of the ends, for a reduced basic graph.

    Wire j holds end j. The inputs start on the first wires, and the other wires start in |0>.
    """
    matrix, loops = scheme.network.matrix(), scheme.effective_loops
    inputs, ends, wires = scheme.inputs, scheme.ends, np.arange(len(scheme.ends))
    return gates.join(
        [
            _shear_gates(matrix[np.ix_(inputs, inputs)], loops[inputs]),
            _linear_gates(matrix[np.ix_(ends, inputs)], scheme.d),
            gates.layer(gates.F, wires),
            _shear_gates(matrix[np.ix_(ends, ends)], loops[ends]),
            end_gates(scheme, wires),
        ]
    )


def frame_of_reduced(scheme: Scheme) -> Frame:
    return Frame.of(read_off(scheme), len(scheme.ends), scheme.d)


def canonical_gates(gate_list: Array, wires: int, d: int) -> Array:
    """The same Clifford unitary in about wires² gates, however long the list."""
    return read_off(graph_form(Frame.of(gates.gate_array(gate_list), wires, d), wires))
