"""A foliated pattern, with its layers in time from left to right."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.collections import LineCollection

from mbqc_compile.drawing.labels import COLOURS, roles
from mbqc_compile.model.foliation import NO_QUBIT
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.model.timeline import layers_in_time
from mbqc_compile.support.arrays import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LAYERS = 40
# How much of the distance between two layers a sheet is wide, and how much of its height it slants.
_SHEET_WIDTH, _SLANT = 0.6, 0.3


def _with_ancillas_placed(scheme: Scheme, places: Array) -> Array:
    """An ancilla of the pattern's own goes among its neighbours."""
    assert scheme.foliation is not None
    for v in np.flatnonzero(scheme.foliation.qubits == NO_QUBIT).tolist():
        if neighbours := [w for w, _ in scheme.network.neighbours(v)]:
            places[v] = places[neighbours].mean(axis=0)
    return places


def qubit_rows(scheme: Scheme) -> Array:
    """For each vertex, the rank of its source qubit."""
    assert scheme.foliation is not None
    return _with_ancillas_placed(scheme, np.unique(scheme.foliation.qubits, return_inverse=True)[1].astype(float))


def _on_sheet(scheme: Scheme) -> Array:
    """Each vertex in a unit square: by the first two coordinates of its qubit if all have those, or on a line."""
    assert scheme.foliation is not None
    qubits, rank = np.unique(scheme.foliation.qubits, return_inverse=True)
    points = [(0, 0) if q == NO_QUBIT else scheme.foliation.coordinates_of(q)[:2] for q in qubits.tolist()]
    if all(len(point) == 2 for point in points):
        places = _with_ancillas_placed(scheme, np.array(points, float)[rank])
    else:
        places = np.column_stack([np.zeros(scheme.size), qubit_rows(scheme)])
    extent = np.ptp(places, axis=0)
    return (places - places.min(axis=0)) / np.where(extent, extent, 1)


def sheets_size(scheme: Scheme) -> tuple[float, float]:
    return float(np.clip(1.5 * layers_in_time(scheme).max(), 14, 34)), 10


def draw_sheets(axes: Axes, scheme: Scheme) -> None:
    """Each layer is a sheet that is seen at a slant. Of very many, only the first are shown."""
    layers, (across, down) = layers_in_time(scheme), _on_sheet(scheme).T
    count, is_shown = int(layers.max()) + 1, layers < _MOST_LAYERS
    places = np.column_stack([layers + 1 + _SHEET_WIDTH * (across - 0.5), _SLANT * across - down])
    edges = scheme.network.edges[is_shown[scheme.network.edges].all(axis=1)]
    weight = min(1.0, (40 * min(count, _MOST_LAYERS) / np.count_nonzero(is_shown)) ** 0.5)
    axes.add_collection(LineCollection(places[edges], colors="#777777", linewidths=0.35 * weight, zorder=1))
    colours = np.array(list(COLOURS.values()))[roles(scheme)[is_shown]]
    axes.scatter(*places[is_shown].T, 22 * weight**2, colours, edgecolors="black", linewidths=0.3 * weight, zorder=2)
    for layer in range(1, min(count, _MOST_LAYERS) + 1, 2):
        axes.axvspan(layer - 0.5, layer + 0.5, color="#f3f3f3", linewidth=0, zorder=0)
    title = "layer in time" + f" (the first {_MOST_LAYERS} of {count:,})" * (count > _MOST_LAYERS)
    axes.set(xlabel=title, xlim=(0.5, min(count, _MOST_LAYERS) + 0.5), yticks=[], frame_on=False)
    axes.xaxis.get_major_locator().set_params(integer=True)
