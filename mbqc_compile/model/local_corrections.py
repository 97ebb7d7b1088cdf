"""For each outcome of a qubit scheme, a short stabilizer that undoes it and touches only later vertices.

These take about as much room as the edges. The table of byproducts, which is what they add up to, can take the
square of that, so a large scheme works from these.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mbqc_compile.algebra import flow, gf2
from mbqc_compile.algebra.propagation import ControllingRecords, CorrectionRows, sweep_depths, sweep_effects
from mbqc_compile.algebra.sparse_bits import offsets, runs
from mbqc_compile.algebra.stamped_basis import run_steps, shortest_spans
from mbqc_compile.model.causal_flow import causal_flow, later_kinds, order_along
from mbqc_compile.model.scheme import Scheme, cached_on_scheme
from mbqc_compile.model.stabilizers import IGNORED, X_PART, Z_PART, columns_in, listed_order, stabilizer_rows
from mbqc_compile.support.arrays import Array


@dataclass(frozen=True, eq=False)
class LocalCorrections:
    """The rows of `algebra.propagation`, with order[p] at position p. X and Z are those after an end's gate.

    Every outcome has a row. So has the X of a rotation, if qubits that start in a known state give a stabilizer that
    moves it on. `slot_of` numbers the columns that have a row, even an empty one, and is −1 at the others.
    """

    order: Array
    kinds: Array
    starts: Array
    entries: Array
    slot_of: Array
    controls: Array  # the positions (rotation, record)

    @cached_property
    def position(self) -> Array:
        return columns_in(self.order)[:, X_PART] >> 1

    @property
    def _rows(self) -> CorrectionRows:
        return CorrectionRows(self.starts, self.entries, self.slot_of)

    @property
    def column_of_entries(self) -> Array:
        return np.repeat(np.arange(len(self.slot_of), dtype=np.int32), np.diff(self.starts))

    def effects(self, outcomes: Array, targets: Array, part: int) -> Array:
        """A row for each of the vertices `targets`: which of the `outcomes` leave X or Z on it in the end."""
        probe_of = np.full(len(self.slot_of), -1, np.int32)
        probe_of[2 * self.position[targets] + part] = np.arange(len(targets))
        effects = np.zeros((self.slot_of.max(initial=-1) + 1, len(targets) // 64 + 1), np.uint64)
        sweep_effects(self._rows, probe_of, effects)
        return gf2.unpack(effects[self.slot_of[2 * self.position[outcomes] + Z_PART]], len(targets)).T

    @cached_property
    def depths(self) -> Array:
        """For each vertex, the round in which its outcome is known. It is left at 0 after the last rotation."""
        count = int(np.flatnonzero(self.kinds == flow.ROTATION).max(initial=-1)) + 1
        known = np.zeros(len(self.order), np.int64)
        rotations, records = self.controls[np.argsort(self.controls[:, 0])].T
        controls = ControllingRecords(offsets(np.bincount(rotations, minlength=count)), records.copy())
        run_steps(lambda *state: sweep_depths(*state, self._rows, self.kinds, controls, known[:count]), 2 * count)
        return known[self.position]


@cached_on_scheme
def local_corrections(scheme: Scheme) -> LocalCorrections | None:
    """None unless the scheme has a causal flow, or works with its rotations in the order in which it lists them."""
    found = causal_flow(scheme)
    if found is None:
        return corrections_in(scheme, listed_order(scheme))
    return corrections_in(scheme, np.concatenate([order_along(scheme, found), scheme.outputs]), found)


def corrections_in(scheme: Scheme, order: Array, found: flow.WireOrder | None = None) -> LocalCorrections | None:
    """The corrections for this order of all the vertices, if it has any. `found` is a causal flow that it follows."""
    columns, kinds = columns_in(order), later_kinds(scheme)[order]
    controls = columns[scheme.controls, X_PART].astype(np.int64) >> 1
    columns[scheme.first_round, X_PART] = columns[scheme.recorded, Z_PART] = IGNORED
    has_row = np.column_stack([np.zeros(len(order), bool), kinds < flow.END]).ravel()
    if found is None:
        rows = shortest_spans(stabilizer_rows(scheme, columns, order[~np.isin(order, scheme.inputs)]))
        starts, entries = rows.entries()
        leads = entries[starts[:-1]]
        if np.count_nonzero(has_row[leads]) < np.count_nonzero(has_row):
            return None
        has_row[leads[kinds[leads >> 1] == flow.ROTATION]] = True
        useful = np.flatnonzero(has_row[leads])
        useful = useful[np.argsort(leads[useful])]
        lengths = np.diff(starts)[useful] - 1
        entries = entries[runs(starts[useful] + 1, lengths)]
    else:
        measured = order[kinds < flow.END]
        successors = np.where(found.successor[measured] < 0, measured, found.successor[measured])
        starts, entries = stabilizer_rows(scheme, columns, successors).entries()
        lengths = np.diff(starts) - 1
        entries = entries[entries != np.repeat(np.flatnonzero(has_row).astype(np.int32), lengths + 1)]
    counts, slot_of = np.zeros(len(has_row), np.int32), np.full(len(has_row), -1, np.int32)
    counts[has_row], slot_of[has_row] = lengths, np.arange(len(lengths))
    return LocalCorrections(order, kinds, offsets(counts), entries, slot_of, controls)
