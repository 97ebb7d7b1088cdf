"""One pattern on one set of axes."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap
from matplotlib.patches import Circle

from mbqc_compile.algebra import field
from mbqc_compile.algebra.jit import Array
from mbqc_compile.model.bases import basis_name
from mbqc_compile.model.gate_names import named_word
from mbqc_compile.model.placement import positions
from mbqc_compile.model.scheme import Z_BASIS, Scheme

# Colours that stay apart for colour-blind readers.
COLOURS = {
    "X": "#56b4e9",
    "Y": "#e69f00",
    "Z": "#d9d9d9",
    "angle": "#cc79a7",
    "record": "#f0e442",
    "output": "#009e73",
}
_INK = "#333333"
_MOST_SITES, _MOST_VERTICES, _MOST_EDGES, _MOST_PIXELS = 900, 80, 400, 1000


def roles(scheme: Scheme) -> Array:
    """For each vertex, the index of its colour."""
    kinds = np.where(scheme.bases == Z_BASIS, 2, np.minimum(scheme.bases, 1))
    kinds[scheme.rotated], kinds[scheme.recorded], kinds[scheme.outputs] = 3, 4, 5
    return kinds


def is_image(scheme: Scheme) -> bool:
    if scheme.lattice_rows:
        return scheme.size > _MOST_SITES or scheme.size > 60 * scheme.lattice_rows
    return scheme.size > _MOST_VERTICES or len(scheme.network.edges) > _MOST_EDGES


def coordinates(scheme: Scheme, known: Mapping[Hashable, Array] | None = None) -> Array:
    """(x, y) of each vertex, taken from `known` where an earlier step of a reduction fixed it."""
    if known is not None:
        return np.array([known[name] for name in scheme.names(range(scheme.size))]).reshape(-1, 2)
    rows, columns = positions(scheme).T.astype(float)
    if scheme.lattice_rows or not scheme.size:
        return np.column_stack([columns, -rows])
    heights = np.bincount(columns.astype(int))
    spacing = max(1.4, 0.9 * heights.max() / max(1, len(heights) - 1), 3 * (len(heights) == 2))
    return 1.4 * np.column_stack([columns * spacing, (heights[columns.astype(int)] - 1) / 2 - rows])


def panel_size(scheme: Scheme, places: Array | None) -> tuple[float, float]:
    """Width and height in the units of `coordinates`."""
    if places is None:
        return (
            (20, float(np.clip(20 * scheme.lattice_rows**2 / scheme.size, 4, 14))) if scheme.lattice_rows else (12, 12)
        )
    width, height = np.ptp(places, axis=0) if len(places) else (0, 0)
    return float(width) + (2.4 if scheme.lattice_rows else 3.6), float(height) + 1.8


def draw_image(axes: Any, scheme: Scheme) -> None:
    if scheme.lattice_rows:
        grid = roles(scheme).reshape(-1, scheme.lattice_rows).T
        # Too many sites for the pixels are thinned by an odd stride, which keeps both kinds of row.
        strides = [size // (4 * _MOST_PIXELS) * 2 + 1 for size in grid.shape]
        extent = (-0.5, grid.shape[1] - 0.5, grid.shape[0] - 0.5, -0.5)
        colours = ListedColormap(list(COLOURS.values()))
        axes.imshow(
            grid[:: strides[0], :: strides[1]],
            cmap=colours,
            vmin=-0.5,
            vmax=5.5,
            aspect="auto",
            interpolation="nearest",
            extent=extent,
        )
        axes.set(xlabel="column", ylabel="row")
        axes.yaxis.get_major_locator().set_params(integer=True)
        return
    order = np.concatenate(
        [
            scheme.inputs,
            field.others(scheme.size, np.concatenate([scheme.inputs, scheme.outputs])),
            scheme.outputs,
        ]
    )
    pixels = min(scheme.size, _MOST_PIXELS)
    pixel = np.argsort(order) * pixels // scheme.size
    image = np.zeros((pixels, pixels))
    np.add.at(image, tuple(pixel[scheme.network.edges.T]), scheme.network.weights)
    image += image.T
    image[pixel, pixel] += scheme.network.loops > 0
    axes.imshow(image, cmap="Greys", interpolation="nearest", extent=(0, scheme.size, scheme.size, 0))
    for edge in (len(scheme.inputs), scheme.size - len(scheme.outputs)):
        axes.axhline(edge, color=COLOURS["Y"], linewidth=1)
        axes.axvline(edge, color=COLOURS["Y"], linewidth=1)
    axes.set(xlabel="inputs, measuring vertices, outputs")


def _curve(start: Array, end: Array, places: Array, middle: float) -> Array:
    """A straight line, or the flattest arc that keeps clear of the other vertices."""
    step, t = end - start, np.linspace(0, 1, 21)[:, None]
    length = float(np.hypot(*step))
    normal = np.array([-step[1], step[0]]) / length
    along, across = (places - start) @ step / length**2, (places - start) @ normal
    between = (along > 0.01) & (along < 0.99)
    outwards = -1 if normal[0] * (start[0] - middle) < 0 else 1
    sizes = np.arange(0.1, 1.5, 0.1) + (0.08 * length if step[0] == 0 else 0)
    bends = np.concatenate([[0], outwards * sizes, -outwards * sizes])
    gaps = np.abs(across - np.outer(bends, 4 * along * (1 - along)))[:, between].min(axis=1, initial=0.4)
    return start + t * step + 4 * t * (1 - t) * normal * bends[gaps.argmax()]


def _text(axes: Any, place: Any, text: str, size: float, **style: Any) -> None:
    axes.text(
        *place,
        text,
        fontsize=size,
        parse_math=False,
        zorder=4,
        **{"ha": "center", "va": "center_baseline", **style},
    )


def draw_nodes(axes: Any, scheme: Scheme, places: Array, frame: Array, marked: tuple[Hashable, ...] = ()) -> None:
    """`frame` holds the places that fix the limits of the axes, and `marked` vertices get a ring."""
    network, names, kinds = scheme.network, scheme.names(range(scheme.size)), roles(scheme)
    middle, is_lattice = float(frame[:, 0].mean()) if len(frame) else 0.0, bool(scheme.lattice_rows)
    curves = [places[[u, v]] if is_lattice else _curve(places[u], places[v], places, middle) for u, v in network.edges]
    faded = (kinds[network.edges] == 2).any(axis=1)
    axes.add_collection(
        LineCollection(curves, colors=np.where(faded, "#cccccc", _INK).tolist(), linewidths=1, zorder=1)
    )
    for curve, weight in zip(curves, network.weights.tolist()):
        if weight != 1:
            _text(
                axes,
                curve[10 if curve[0, 0] == curve[-1, 0] else 4],
                str(weight),
                7,
                bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.6},
            )
    for v, (place, kind) in enumerate(zip(places, kinds.tolist())):
        ring = {"edgecolor": "black", "linewidth": 2} if v in scheme.inputs else {"edgecolor": _INK, "linewidth": 0.5}
        axes.add_patch(Circle(place, 0.27, facecolor=list(COLOURS.values())[kind], zorder=3, **ring))
        basis = basis_name(int(scheme.bases[v])) if kind < 3 else ("θ", "M", "")[kind - 3]
        _text(axes, place, basis if is_lattice else str(names[v])[:6], 7 if len(str(names[v])) < 4 else 5)
        if names[v] in marked:
            axes.add_patch(Circle(place, 0.38, fill=False, edgecolor="#d55e00", linewidth=1.5, zorder=2))
        if network.loops[v]:
            loop = place + np.array([0.28 if place[0] > middle else -0.28, 0.28])
            axes.add_patch(Circle(loop, 0.16, facecolor="white", edgecolor=_INK, zorder=2.5))
            _text(axes, loop, str(network.loops[v]), 5.5)
    for v, gate in zip(scheme.ends.tolist(), scheme.gates):
        word = named_word(gate, scheme.d)
        label = " ".join(name if w == 1 else "F†" if name == "F" else f"{name}{w}" for name, w in word)
        _text(axes, places[v] + np.array([0.33, -0.2]), label, 7, ha="left", color="#005a42", weight="bold")
    low, high = (frame.min(axis=0), frame.max(axis=0)) if len(frame) else (np.zeros(2), np.zeros(2))
    margin = 1.2 if np.array_equal(places, frame) and is_lattice else 1.8
    axes.set(xlim=(low[0] - margin, high[0] + margin), ylim=(low[1] - 0.9, high[1] + 0.9), aspect="equal")
    axes.axis("off")
