"""A pattern that is too large for labels: a lattice's bases, a foliated pattern's layers, or a graph's matrix."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.colors import ListedColormap

from mbqc_compile.algebra import field
from mbqc_compile.drawing.labels import COLOURS, roles
from mbqc_compile.drawing.layers import draw_sheets, sheets_size
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.model.timeline import timeline

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_SITES, _MOST_VERTICES, _MOST_EDGES, _MOST_PIXELS = 900, 150, 800, 1000


def is_image(scheme: Scheme) -> bool:
    if scheme.lattice_rows:
        return scheme.size > _MOST_SITES or scheme.size > 60 * scheme.lattice_rows
    return scheme.size > _MOST_VERTICES or len(scheme.network.edges) > _MOST_EDGES


def image_size(scheme: Scheme) -> tuple[float, float]:
    """Width and height, in the distance between two sites of a small lattice."""
    if scheme.lattice_rows:
        return 20, float(np.clip(20 * scheme.lattice_rows**2 / scheme.size, 4, 14))
    return (12, 12) if timeline(scheme) is None else sheets_size(scheme)


def draw_image(axes: Axes, scheme: Scheme) -> None:
    if timeline(scheme) is not None and not scheme.lattice_rows:
        draw_sheets(axes, scheme)
        return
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
    inputs = scheme.inputs[~np.isin(scheme.inputs, scheme.outputs)]
    order = np.concatenate([inputs, field.others(scheme.size, np.append(inputs, scheme.outputs)), scheme.outputs])
    pixels = min(scheme.size, _MOST_PIXELS)
    pixel = np.argsort(order) * pixels // scheme.size
    image = np.zeros((pixels, pixels))
    np.add.at(image, tuple(pixel[scheme.network.edges.T]), scheme.network.weights)
    image += image.T
    image[pixel, pixel] += scheme.network.loops > 0
    axes.imshow(image, cmap="Greys", interpolation="nearest", extent=(0, scheme.size, scheme.size, 0))
    for edge in (len(inputs), scheme.size - len(scheme.outputs)):
        axes.axhline(edge, color=COLOURS["Y"], linewidth=1)
        axes.axvline(edge, color=COLOURS["Y"], linewidth=1)
    axes.set(xlabel="inputs, measuring vertices, outputs")
