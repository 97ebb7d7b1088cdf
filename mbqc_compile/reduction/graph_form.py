"""The input-output graph of a Clifford unitary."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mbqc_compile.algebra import field, gates
from mbqc_compile.algebra.frame import Frame
from mbqc_compile.algebra.local import IDENTITY, from_word, primitive
from mbqc_compile.model.network import Network
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.limits import enforce_memory


def check_graph_fits(wires: int, d: int) -> None:
    """At their peak, the matrices of `graph_form` have some 12 entries for each pair of wires."""
    remedy = "objective='width' needs no dense graph."
    enforce_memory((12 if d == 2 else 110) * wires**2, f"The input-output graph of {wires:,} qudits", remedy)


def graph_form(frame: Frame, inputs: int) -> Scheme:
    """The reduced scheme of the unitary whose wires after the first `inputs` start in |0>.

    With F on the marked outputs the unitary is u(Γ_JJ) F_[Γ_JI] u(Γ_II). An input in |0> makes its edges
    act trivially, so it is simply deleted. Inputs are numbered first, then the outputs.
    """
    d, m = frame.d, frame.wires
    check_graph_fits(m, d)
    marked = field.others(m, field.independent_columns(frame.rows.x[m:].T, d))
    # F on wire q makes the rows (X_q, Z_q) into (Z_q^-1, X_q).
    order = np.arange(2 * m)
    order[marked], order[m + marked] = m + marked, marked
    rows = frame.rows[order]
    if d != 2:
        own = field.row_dots(rows.x[marked], rows.z[marked], d)
        rows.phase[marked] = (own - rows.phase[marked]) % d
        rows.x[marked], rows.z[marked] = -rows.x[marked] % d, -rows.z[marked] % d
    cross = field.inverse(rows.x[m:], d)
    among_inputs = field.negative(field.matmul(cross, rows.z[m:], d), d)
    among_outputs = field.negative(field.matmul(rows.x[:m], cross, d), d)

    # What remains of the rows' phases is a Z gate on each vertex.
    order_of_phase = field.phase_order(d)
    unit = order_of_phase // d
    excess = rows.phase + field.quadratic_form(rows.x, among_inputs, np.diagonal(among_inputs), d)
    excess[:m] -= (unit - field.half(d)) * np.diagonal(among_outputs).astype(np.int64)
    excess = -excess % order_of_phase // unit
    input_z = field.matmul(cross, excess[m:], d)
    output_z = (excess[:m] - field.matmul(rows.x[:m], input_z, d)) % d

    matrix: Array = np.zeros((inputs + m, inputs + m), field.dtype(d))
    matrix[:inputs, :inputs], matrix[:inputs, inputs:] = among_inputs[:inputs, :inputs], cross[:inputs]
    matrix[inputs:, inputs:] = among_outputs
    end_gates = [IDENTITY] * m
    for q in marked.tolist():
        end_gates[q] = primitive(gates.F, 3, d)
    if d == 2:
        np.fill_diagonal(matrix, np.diagonal(matrix) + 2 * np.concatenate([input_z[:inputs], output_z]))
    else:
        # Z on the inputs passes through the graph and becomes a Weyl operator on the outputs.
        output_x = -field.matmul(rows.x[m:, :inputs], input_z[:inputs], d) % d
        output_z = (output_z + field.matmul(among_outputs, output_x, d)) % d
        is_marked = np.isin(np.arange(m), marked).tolist()
        for q, (x, z) in enumerate(zip(output_x.tolist(), output_z.tolist())):
            end_gates[q] = from_word([(gates.X, x), (gates.Z, z), *[(gates.F, 3)] * is_marked[q]], d)
    scheme = Scheme.plain(Network.from_matrix(matrix, d), np.arange(inputs), inputs + np.arange(m))
    return replace(scheme, gates=tuple(end_gates))
