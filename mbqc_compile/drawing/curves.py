"""Lines between boxes that keep clear of the other boxes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.support.arrays import Array

_CLEARANCE = 0.12
_POINTS_PER_UNIT = 8


class Boxes(NamedTuple):
    """A row for each box: its centre, and half its width and height."""

    centres: Array
    halves: Array

    def only(self, chosen: Array | list[int]) -> Boxes:
        return Boxes(self.centres[chosen], self.halves[chosen])

    def distances(self, points: Array) -> Array:
        """From each point to the nearest box, along an axis. Negative inside one."""
        beyond = np.abs(points[:, None] - self.centres) - self.halves
        return np.maximum(beyond[..., 0], beyond[..., 1]).min(axis=1, initial=np.inf)


def curve_between(boxes: Boxes, u: int, v: int) -> Array:
    """The points of a straight line, or else of the flattest arc that passes behind no other box."""
    start, step = boxes.centres[u], boxes.centres[v] - boxes.centres[u]
    length = float(np.hypot(*step))
    t = np.linspace(0, 1, 20 + int(_POINTS_PER_UNIT * length))[:, None]
    normal = np.array([-step[1], step[0]]) / length
    line, most = start + t * step, 1.2 + 0.2 * length
    offsets = boxes.centres - start
    near = (np.abs(offsets @ step / length - length / 2) < length / 2 + 1) & (np.abs(offsets @ normal) < most + 1)
    near[[u, v]] = False
    others, best, widest = boxes.only(near), line, -np.inf
    # Arcs along one line alternate sides, and the longer ones go further out, so that they stay apart.
    side = 1 if (u + v) % 2 else -1
    for bend in [0, *(sign * size for size in np.linspace(0.1 + 0.04 * length, most, 12) for sign in (side, -side))]:
        curve = line + 4 * t * (1 - t) * bend * normal
        gap = others.distances(curve).min()
        if gap >= _CLEARANCE:
            return curve
        if gap > widest + 0.02:
            best, widest = curve, gap
    return best


def outside(curve: Array, boxes: Boxes) -> Array:
    """The part of a curve between the borders of the boxes at its ends."""
    visible = curve[boxes.distances(curve) > 0]
    return visible if len(visible) > 1 else curve


def clearest_point(curve: Array, boxes: Boxes, avoided: Array) -> Array:
    """The point, well outside the boxes, that is furthest from the `avoided` points and near the middle."""
    room = np.linalg.norm(curve[:, None] - avoided, axis=2).min(axis=1, initial=0.5)
    off_centre = np.abs(np.linspace(-1, 1, len(curve)))
    return curve[np.argmax(np.minimum(room, boxes.distances(curve) - 0.1) - 0.05 * off_centre)]
