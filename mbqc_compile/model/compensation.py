"""The compensating map Θ, extended to later rounds by solving them in an order that respects causality."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.algebra.flow import STUCK
from mbqc_compile.algebra.local import IDENTITY
from mbqc_compile.algebra.response import respond
from mbqc_compile.model.local_corrections import LocalCorrections, local_corrections
from mbqc_compile.model.scheme import Z_BASIS, Scheme, cached_on_scheme
from mbqc_compile.model.stabilizers import X_PART, Z_PART
from mbqc_compile.support.arrays import Array, frozen
from mbqc_compile.support.errors import MBQCError, NotBasicError, listing
from mbqc_compile.support.limits import enforce

_MOST_THINNING_WORK = 10**9
# Past either of these, the table is not solved for as a whole. Its rows are added up from local corrections.
MOST_LATER_ENDS_FOR_TABLE = 256
_MOST_ENTRIES_FOR_TABLE = 20_000_000
_ENTRIES_PER_BLOCK = 1 << 25


def _block_height(outcomes: int) -> int:
    return 64 * min(8, _ENTRIES_PER_BLOCK // (64 * outcomes + 1) + 1)


class _SummedRows:
    """Rows of a table that is too large to keep, worked out a block at a time when they are asked for."""

    def __init__(self, local: LocalCorrections, measured: Array, ends: Array, part: int) -> None:
        self._local, self._measured, self._ends, self._part = local, measured, ends, part
        self._height = _block_height(len(measured))
        self._latest: tuple[int, Array] = (-1, ends)

    def __len__(self) -> int:
        return len(self._ends)

    def __getitem__(self, rows: int | slice) -> Array:
        if isinstance(rows, slice):
            enforce("entries", len(self._ends[rows]) * len(self._measured), "The table of byproducts")
            return self._local.effects(self._measured, self._ends[rows], self._part)
        number, block = self._latest
        if number != rows // self._height:
            number = rows // self._height
            block = np.ascontiguousarray(self[number * self._height : (number + 1) * self._height])
            self._latest = number, block
        return block[rows % self._height]


@dataclass(frozen=True, eq=False)
class Compensation:
    """Outcomes p at `measured` leave X^(x·p) on each end and Z^(z·p) on each slot, after their gates.

    If there are `local` corrections, x and z come from those, and take only a row number or a slice.
    """

    measured: Array
    x: Array | _SummedRows
    z: Array | _SummedRows
    local: LocalCorrections | None = None

    def has_more_terms(self, count: int) -> bool:
        step = _block_height(len(self.measured))
        # The last ends tend to have the most.
        for table in (self.x, self.z):
            for stop in range(len(table), 0, -step):
                count -= int(np.count_nonzero(table[max(0, stop - step) : stop]))
                if count < 0:
                    return True
        return False


@cached_on_scheme
def compensation(scheme: Scheme) -> Compensation:
    later = len(scheme.ends) - len(scheme.outputs)
    is_large = later > MOST_LATER_ENDS_FOR_TABLE or scheme.size * len(scheme.ends) > _MOST_ENTRIES_FOR_TABLE
    if scheme.d != 2 or not later or not is_large or (local := local_corrections(scheme)) is None:
        return _solve(scheme)
    slots = scheme.ends[: scheme.slots]
    measured = frozen(field.others(scheme.size, slots), np.int64)
    x, z = _SummedRows(local, measured, scheme.ends, X_PART), _SummedRows(local, measured, slots, Z_PART)
    return Compensation(measured, x, z, local)


def check_basic(scheme: Scheme) -> None:
    """Raise NotBasicError unless the first round can be compensated."""
    _Demands(scheme, np.zeros(0, np.int64)).solutions()


class _Demands:
    """What the triangular sweep leaves: a vertex off the wires demands that Z there matches its outcome."""

    def __init__(self, scheme: Scheme, ends: Array) -> None:
        self.scheme, d, flow = scheme, scheme.d, scheme.first_round_flow
        read = scheme.inputs[scheme.bases[scheme.inputs] == Z_BASIS]
        if len(read):
            raise NotBasicError(scheme.names(read[:1]), reads_input=True)
        stuck = np.flatnonzero(flow.successor == STUCK)
        probes = np.concatenate([ends, stuck])
        response = respond(
            scheme.network.adjacency, scheme.effective_loops, scheme.kinds(), scheme.inputs, flow, probes, d
        )
        gates = np.array([*scheme.gates[: len(ends)], *[IDENTITY] * len(stuck)], np.int64).reshape(-1, 6)
        self.x, self.z = _after_gates(response.to_outcomes, gates, d)
        self.free_x, self.free_z = _after_gates(response.to_sources, gates, d)
        self.columns = np.arange(min(scheme.slots, len(ends)), len(probes))
        self.z[probes[self.columns], self.columns] = d - 1
        self.matrix = self.free_z[:, self.columns]

    def solutions(self) -> Array:
        """Row j sets the free values so as to change demand j alone."""
        inverse = field.right_inverse(self.matrix.T, self.scheme.d)
        if inverse is None:
            self._raise_not_basic()
        return inverse.T

    def _raise_not_basic(self) -> NoReturn:
        scheme, d = self.scheme, self.scheme.d
        vectors = field.matmul(field.null_space(self.matrix, d), self.z[:, self.columns].T, d)
        vectors = vectors[np.argsort(np.count_nonzero(vectors, axis=1), kind="stable")]
        reading = next((vector for vector in vectors if _reads_input(scheme, vector)), None)
        support = np.flatnonzero(vectors[0] if reading is None else reading)
        raise NotBasicError(scheme.names(support), reads_input=reading is not None)


def _reads_input(scheme: Scheme, vector: Array) -> bool:
    shifts = np.where(scheme.bases == Z_BASIS, 0, vector).astype(np.int64)
    shifts[scheme.rotated] *= np.array([gate.xx for gate in scheme.gates[scheme.slots :]], np.int64)
    return any(
        vector[v] or sum(weight * int(shifts[w]) for w, weight in scheme.network.neighbours(v)) % scheme.d
        for v in scheme.inputs.tolist()
    )


def _after_gates(table: Array, gates: Array, d: int) -> tuple[Array, Array]:
    x, z = np.hsplit(table, 2)
    xx, xz, _, zx, zz, _ = field.mod(gates.T, d)
    return field.mod(zz * x - zx * z, d), field.mod(xx * z - xz * x, d)


def _solve(scheme: Scheme) -> Compensation:
    d, outputs = scheme.d, len(scheme.outputs)
    demands = _Demands(scheme, scheme.ends)
    solutions, stabilizers = demands.solutions(), field.null_space(demands.matrix.T, d)
    if scheme.rotations and len(stabilizers):
        _make_causal(scheme, solutions, stabilizers, demands.free_x[:, outputs : len(scheme.ends)])
    measured = field.others(scheme.size, scheme.ends[: scheme.slots])
    direct = np.hstack([demands.x[measured, : len(scheme.ends)], demands.z[measured, : scheme.slots]])
    free = np.hstack([demands.free_x[:, : len(scheme.ends)], demands.free_z[:, : scheme.slots]])
    unmet = field.negative(demands.z[np.ix_(measured, demands.columns)], d)
    table = field.add(direct, field.matmul(unmet, field.matmul(solutions, free, d), d), d)
    if d == 2 and not scheme.rotations and table.size * len(stabilizers) <= _MOST_THINNING_WORK:
        _thin(table, field.matmul(stabilizers, free, d))
    x, z = np.vsplit(table.T, [len(scheme.ends)])
    return Compensation(frozen(measured, np.int64), frozen(x, x.dtype), frozen(z, z.dtype))


def _thin(table: Array, stabilizers: Array) -> None:
    """Multiply each outcome's byproduct by the stabilizers that make it lighter."""
    for stabilizer in stabilizers:
        support = np.flatnonzero(stabilizer)
        table[2 * table[:, support].sum(axis=1) > len(support)] ^= stabilizer


def _make_causal(scheme: Scheme, solutions: Array, stabilizers: Array, shifts: Array) -> None:
    """Add stabilizers so that each rotation's correction moves only what is measured after it.

    Working from the last round back and taking every rotation that can be solved gives the fewest rounds.
    """
    count = len(scheme.rotations)
    controls = np.zeros((count, scheme.records), bool)
    for index, rotation in enumerate(scheme.rotations):
        controls[index, rotation.records] = True
    own, available = field.matmul(solutions[:count], shifts, 2), field.matmul(stabilizers, shifts, 2)
    pending = np.arange(count)
    while len(pending):
        earlier = np.concatenate([np.flatnonzero(controls[pending].any(axis=0)), scheme.records + pending])
        choice, solved = field.solve_each(available[:, earlier].T, own[pending][:, earlier].T, 2)
        if not solved.any():
            raise no_order_error(scheme, pending)
        solutions[pending[solved]] ^= field.matmul(choice.T[solved], stabilizers, 2)
        pending = pending[~solved]


def no_order_error(scheme: Scheme, rotations: Array) -> MBQCError:
    return MBQCError(
        f"No order of measurement works: the bases at [{listing(scheme.names(scheme.rotated[rotations]))}] "
        "depend on their own or each other's outcomes. Measure one of them in a Pauli basis, or change the graph."
    )
