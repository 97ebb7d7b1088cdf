"""What Z on each measured vertex of a reduced qubit scheme becomes on its outputs and records, with its sign."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra import field, gf2
from mbqc_compile.algebra.flow import Adjacency
from mbqc_compile.algebra.frame import Frame, Paulis, packed_identity, stack
from mbqc_compile.algebra.local import IDENTITY
from mbqc_compile.algebra.sparse_bits import SparseBits
from mbqc_compile.algebra.stamped_basis import shortest_spans
from mbqc_compile.algebra.sweep import multiply_rows
from mbqc_compile.kernels.jit import kernel
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.model.stabilizers import X_PART, Z_PART, columns_in, stabilizer_rows
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.limits import enforce

_NO_IMAGE = -1


class SignedByproducts(NamedTuple):
    axes: Paulis  # for each end, with Z itself for an output or a record
    clifford: Frame  # the map with every angle at 0, made a unitary on the slots


class _PulledBack(NamedTuple):
    """Each vertex's Paulis, coded x + 2z, before its gate: has_x[gate_of[v], code], and the phase likewise."""

    gate_of: Array
    has_x: Array
    phases: Array


class _SparseProducts(NamedTuple):
    """Product r has the Paulis codes[k] on vertices[k], for starts[r] ≤ k < starts[r + 1]."""

    starts: Array
    vertices: Array
    codes: Array


def signed_byproducts(scheme: Scheme, order: Array) -> SignedByproducts | None:
    """None unless each outcome can be corrected on the vertices that follow it in `order`."""
    slots, inputs = scheme.slots, scheme.inputs
    enforce("qubits", slots, "The circuit of this pattern", "Each mid-circuit measurement and reset takes one.")
    columns = columns_in(order)
    # Z on a record changes nothing that is seen, so it may come at any time.
    columns[scheme.recorded, Z_PART] = 2 * scheme.size + np.arange(scheme.records)
    rows = shortest_spans(stabilizer_rows(scheme, columns, order[~np.isin(order, inputs)]))
    starts, entries = rows.entries()
    leads, measured = entries[starts[:-1]], np.concatenate([inputs, scheme.rotated])
    if not np.isin(columns[measured, Z_PART], leads).all():
        return None
    latest_first = np.argsort(-leads)
    # X on an input is no stabilizer, but the same product says what it becomes.
    of_inputs = stabilizer_rows(scheme, columns, inputs) @ SparseBits.identity(rows.columns)
    starts, entries = rows[latest_first].above(of_inputs).entries()
    image_of = np.full(rows.columns, _NO_IMAGE)
    image_of[leads[latest_first]] = 2 * slots + np.arange(len(leads))
    image_of[columns[:, X_PART]] = _NO_IMAGE
    image_of[columns[scheme.ends[:slots]].T.ravel()] = np.arange(2 * slots)
    images, phases = (np.pad(part, [(0, scheme.size), (0, 0)][: part.ndim]) for part in packed_identity(slots)[:2])
    phases[2 * slots :] = -_eigenvalues(scheme, columns, starts, entries, rows.columns) % 4
    _multiply_out(starts, entries, image_of, 2 * slots, images, phases)
    x, z = (gf2.unpack(part, slots) for part in np.hsplit(images, 2))
    found, of_z = Paulis(2, x, z, phases % 4), image_of[columns[:, Z_PART]]
    stabilizers = np.setdiff1d(2 * slots + np.arange(len(leads)), of_z[measured])
    clifford = _unitary(found[2 * slots + len(leads) :], stack(found[of_z[inputs]], found[stabilizers]))
    return SignedByproducts(found[of_z[scheme.ends]], clifford)


def _eigenvalues(scheme: Scheme, columns: Array, starts: Array, entries: Array, width: int) -> Array:
    """For each row, the power of i by which its product of X^x Z^z multiplies the graph state."""
    distinct = {gate: number for number, gate in enumerate({IDENTITY, *scheme.gates})}
    pulled = np.array([[gate.pull_back(code & 1, code >> 1, 0, 2) for code in range(4)] for gate in distinct])
    gate_of, owners = np.full(scheme.size, distinct[IDENTITY]), np.zeros(width, np.int64)
    gate_of[scheme.ends] = list(map(distinct.__getitem__, scheme.gates))
    owners[columns] = np.arange(columns.size).reshape(-1, 2)
    vertices, parts = np.divmod(owners[entries], 2)
    factors, gates = (
        _SparseProducts(starts, vertices, 1 << parts),
        _PulledBack(gate_of, pulled[..., 0].copy(), pulled[..., 2].copy()),
    )
    codes, powers = np.zeros(scheme.size, np.int64), np.zeros(len(starts) - 1, np.int64)
    _sum_phases(factors, scheme.network.adjacency, scheme.effective_loops, gates, codes, powers)
    return powers


@kernel
def _sum_phases(
    factors: _SparseProducts, graph: Adjacency, loops: Array, gates: _PulledBack, codes: Array, powers: Array
) -> None:
    """X^S Z^(ΓS) |Γ> = i^(−S·ΓS) |Γ>, and each gate adds a phase. `codes` holds one product at a time, by vertex."""
    for row in range(len(powers)):
        for k in range(factors.starts[row], factors.starts[row + 1]):
            codes[factors.vertices[k]] |= factors.codes[k]
        for k in range(factors.starts[row], factors.starts[row + 1]):
            v = factors.vertices[k]
            code, codes[v] = codes[v], 0
            powers[row] += gates.phases[gates.gate_of[v], code]
            if gates.has_x[gates.gate_of[v], code]:
                powers[row] -= loops[v]
                for e in range(graph.starts[v], graph.starts[v + 1]):
                    w = graph.neighbours[e]
                    powers[row] += 2 * gates.has_x[gates.gate_of[w], codes[w]]


@kernel
def _multiply_out(starts: Array, entries: Array, image_of: Array, offset: int, images: Array, phases: Array) -> None:
    """Row r has image offset + r: its X on the slots, its Z there, and the images of its later Z, the last first.

    That is because <+|X = <+|, and <+|Z on a vertex is its image once all later vertices are measured.
    """
    for row in range(len(starts) - 1):
        own = offset + row
        for stage in range(3):
            for k in range(starts[row + 1] - 1, starts[row] - 1, -1):
                image = image_of[entries[k]]
                if 0 <= image < own and stage == (2 if image >= offset else 2 * image // offset):
                    multiply_rows(images, phases, own, image)
        phases[own] &= 3


def _unitary(of_x: Paulis, of_z: Paulis) -> Frame:
    """A unitary U with these images U X U† on its first wires and U Z U† on all."""
    given, inputs = stack(of_x, of_z), len(of_x)
    wanted = field.identity(len(given), 2)[:, 2 * inputs :]
    x, z = np.hsplit(field.solve_each(np.hstack([given.z, given.x]), wanted, 2)[0].T, 2)
    # Each of these anticommutes with one stabilizer. Adding stabilizers makes them commute with each other.
    rough, stabilizers = Paulis.canonical(x, z, 2), of_z[inputs:]
    chosen = np.triu(rough.commutators(rough))
    x, z = x ^ field.matmul(chosen, stabilizers.x, 2), z ^ field.matmul(chosen, stabilizers.z, 2)
    return Frame(stack(of_x, Paulis.canonical(x, z, 2), of_z)).inverse()
