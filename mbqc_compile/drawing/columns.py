"""Where the vertices of a picture go: time runs to the right, and neighbours share a row where they can."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from mbqc_compile.drawing.layers import qubit_rows
from mbqc_compile.model import schedule
from mbqc_compile.model.flows import Flow, find_flow
from mbqc_compile.model.pattern import pattern_of
from mbqc_compile.model.placement import positions
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.model.timeline import layers_in_time, timeline
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError

_ROW_PITCH, _LEAST_GAP, _MOST_MARGIN = 1.4, 0.9, 1.0
_FULL_COLUMN = 12
_SWEEPS = 8


class Band(NamedTuple):
    """A titled strip of the picture, which holds the vertices that are measured together."""

    title: str
    middle: float
    left: float
    right: float


def arrange(scheme: Scheme, half_widths: Array, flow: Flow | None, timed: bool) -> tuple[Array, list[Band]]:
    """(x, y) of each vertex, and the bands: the layers of `flow`, or if `timed` its own or its rounds, or none."""
    rows, depths = positions(scheme).T
    if scheme.lattice_rows or not scheme.size:
        return np.column_stack([depths * max(1.0, 2 * half_widths.max(initial=0) + 0.3), -rows]), []
    is_foliated = timed and timeline(scheme) is not None
    groups = _groups(scheme, flow, timed)
    split = {
        title: [vertices] if is_foliated else _columns(scheme, vertices, depths, flow is None)
        for title, vertices in groups.items()
    }
    columns = [column for group in split.values() for column in group]
    heights = -_ROW_PITCH * (_near(qubit_rows(scheme), columns) if is_foliated else _rows(scheme, columns, rows))
    # Slanted edges need room in proportion to the height that they cross.
    gap = max(_LEAST_GAP, (0.9 * np.ptp(heights) + 1) / max(1, len(columns) - 1))
    across, bands, right = np.zeros(scheme.size), [], 0.0
    for title, group in split.items():
        left = right
        for column in group:
            width = max(1.6, 2 * half_widths[column].max() + gap)
            across[column], right = right + width / 2, right + width
        bands.append(Band(title, (across[group[0][0]] + across[group[-1][0]]) / 2, left, right))
    # The gap is for the edges between the columns, so the outer bands do without most of it.
    spare = max(0.0, gap / 2 - _MOST_MARGIN)
    bands = [band._replace(left=max(band.left, spare), right=min(band.right, right - spare)) for band in bands]
    return np.column_stack([across, heights]), [] if "" in groups else bands


def _groups(scheme: Scheme, flow: Flow | None, timed: bool) -> dict[str, Array]:
    measured = np.setdiff1d(np.arange(scheme.size), scheme.outputs)
    groups = {"": measured}
    if flow is not None:
        layers = flow.layers[: len(flow.layers) - bool(len(scheme.outputs))]
        groups = {f"layer {k}": scheme.numbers(layer, "layer") for k, layer in enumerate(layers, 1)}
    elif timed and timeline(scheme) is not None:
        times = layers_in_time(scheme)[measured]
        groups = {f"layer {time + 1}": measured[times == time] for time in np.unique(times).tolist()}
    elif timed:
        # A pattern with no flow has no rounds, and its picture is most wanted then.
        with suppress(MBQCError):
            groups = {f"round {k}": vertices for k, vertices in enumerate(schedule.rounds(scheme), 1)}
    return {title: vertices for title, vertices in (groups | {"outputs": scheme.outputs}).items() if len(vertices)}


def _columns(scheme: Scheme, vertices: Array, depths: Array, by_depth: bool) -> list[Array]:
    """One column, unless it is too tall or has Pauli measurements along wires, which then go by their depth."""
    if np.isin(vertices, scheme.outputs).any():
        return [vertices]
    most = max(_FULL_COLUMN, len(scheme.inputs), len(scheme.outputs))
    keys = np.zeros(len(vertices), int)
    if by_depth and np.isin(vertices, scheme.removable).any():
        keys = depths[vertices]
    elif len(vertices) > most:
        keys = ~np.isin(vertices, scheme.inputs)
    parts = [vertices[keys == key] for key in np.unique(keys)]
    return [column for part in parts for column in np.array_split(part, -(-len(part) // most))]


def _rows(scheme: Scheme, columns: list[Array], first_guess: Array) -> Array:
    """Each vertex on its wire if there are wires, and else as near as it can be to the mean of its neighbours."""
    if scheme.d == 2 and len(columns) > 2 and (flow := find_flow(pattern_of(scheme), kind="causal")):
        return _near(_wire_rows(scheme, flow), columns)
    rows = _near(first_guess / scheme.size**2, columns)
    pull = (scheme.network.matrix() > 0).astype(float)
    np.fill_diagonal(pull, 0.01)
    # Inputs and outputs keep the order of their qudits.
    free = [c for c in columns if not np.isin(c, scheme.outputs).all() and not np.isin(c, scheme.inputs).all()]
    for column in free * _SWEEPS:
        rows[column] = _spread(pull[column] @ rows / pull[column].sum(axis=1))
    return rows


def _near(wanted: Array, columns: list[Array]) -> Array:
    rows = np.zeros(len(wanted))
    for column in columns:
        rows[column] = _spread(wanted[column])
    return rows


def _spread(wanted: Array) -> Array:
    """The different whole numbers that are nearest to these, in the same order."""
    order, steps = np.argsort(wanted, kind="stable"), np.arange(len(wanted))
    return (np.floor(isotonic_regression(wanted[order] - steps).x + 0.5) + steps)[np.argsort(order)]


def _wire_rows(scheme: Scheme, flow: Flow) -> Array:
    """A causal flow is a set of wires. Each gets a row: those of the outputs first."""
    row_of = {vertex: row for row, vertex in enumerate(scheme.names(np.append(scheme.outputs, scheme.recorded)))}
    for layer in reversed(flow.layers):
        row_of |= {v: row_of[successor] for v in layer for successor in flow.correction_sets.get(v, ())}
    return np.array([row_of[vertex] for vertex in scheme.names(range(scheme.size))], float)
