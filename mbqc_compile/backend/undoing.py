"""Which outcomes are summed to correct each vertex of an emitted pattern."""

from __future__ import annotations

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.sparse_bits import offsets
from mbqc_compile.backend.plan import Terms
from mbqc_compile.model.bases import as_pauli_measurements
from mbqc_compile.model.compensation import compensation
from mbqc_compile.model.feedback import NO_VERTEX, without_feedback
from mbqc_compile.model.local_corrections import LocalCorrections, corrections_in, local_corrections
from mbqc_compile.model.schedule import round_numbers
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.model.stabilizers import X_PART, Z_PART
from mbqc_compile.support.arrays import Array

# Up to this many terms, whole byproducts are always kept, because they need the fewest rounds.
_FEW_TERMS, _FEW_TERMS_PER_VERTEX = 500, 4


def feedforward_reason(scheme: Scheme) -> str | None:
    """Why the corrections cannot all wait until the end, if they cannot."""
    plain, origins = without_feedback(as_pauli_measurements(scheme))
    waiting = np.flatnonzero(round_numbers(plain)[plain.rotated])
    if not len(waiting):
        return None
    (name,) = scheme.names(origins[plain.rotated[waiting[:1]], 0])
    if plain.rotations[waiting[0]].records:
        return f"the basis at vertex {name!r} depends on a mid-circuit measurement"
    return f"vertex {name!r} is measured at a non-Clifford angle whose sign depends on earlier outcomes"


class WholeByproducts:
    """Only the ends are corrected, each by all the outcomes that reach it."""

    def __init__(self, scheme: Scheme, bit_of: Array) -> None:
        self.d, self.table, self.end_of, self.bit_of = scheme.d, compensation(scheme), scheme.end_of, bit_of
        self.slots = scheme.slots

    def terms(self, op: int, v: int) -> Terms:
        """The exponent of X or Z that undoes the byproduct on vertex v, after its gate."""
        end = int(self.end_of[v])
        if end < 0 or (op == gates.Z and end >= self.slots):
            return ()
        row = (self.table.x if op == gates.X else self.table.z)[end]
        used = np.flatnonzero(row)
        return tuple(zip(self.bit_of[self.table.measured[used]].tolist(), (self.d - row[used]).tolist()))


class PassedOn:
    """Every vertex is corrected by a few outcomes just before it, and so passes their effect on in its own."""

    def __init__(self, local: LocalCorrections, bit_of: Array) -> None:
        sources = local.column_of_entries
        is_outcome = sources & 1 == Z_PART
        targets, self.position, self.bit_of = local.entries[is_outcome], local.position.tolist(), bit_of
        self.starts = offsets(np.bincount(targets, minlength=len(local.slot_of))).tolist()
        self.sources = local.order[sources[is_outcome][np.argsort(targets, kind="stable")] >> 1].tolist()

    def terms(self, op: int, v: int) -> Terms:
        column = 2 * self.position[v] + (X_PART if op == gates.X else Z_PART)
        bit_of = self.bit_of.item
        return tuple([(bit_of(w), 1) for w in self.sources[self.starts[column] : self.starts[column + 1]]])


def lighter_corrections(scheme: Scheme, order: Array | None) -> LocalCorrections | None:
    """Local corrections, for `order` if that is fixed, if they have far fewer terms than the whole byproducts."""
    table = compensation(scheme)
    if scheme.d != 2 or len(scheme.ends) == len(scheme.outputs):
        return None
    if not table.has_more_terms(_FEW_TERMS + _FEW_TERMS_PER_VERTEX * scheme.size):
        return None
    local = local_corrections(scheme) if order is None else corrections_in(scheme, np.append(order, scheme.outputs))
    return local if local is not None and table.has_more_terms(2 * len(local.entries)) else None


class LateCorrections:
    """What post-processing adds to the value of each slot. Pauli feedback waits until then too."""

    def __init__(self, scheme: Scheme, bit_of: Array) -> None:
        self.scheme, origins = without_feedback(scheme)
        self.byproducts = WholeByproducts(self.scheme, bit_of[origins[:, 0]])
        self.bits = None if self.scheme is scheme else np.where(origins == NO_VERTEX, -1, bit_of[origins])

    def terms(self, slot: int) -> Terms:
        if self.bits is None:
            return self.byproducts.terms(gates.X, self.scheme.ends[slot])
        table = self.byproducts.table
        bits, counts = np.unique(self.bits[table.measured[np.flatnonzero(table.x[slot])]], return_counts=True)
        return tuple((bit, 1) for bit in bits[(bits >= 0) & (counts % 2 == 1)].tolist())
