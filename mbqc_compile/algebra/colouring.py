"""Split edges into layers that share no vertex."""

from __future__ import annotations

import numpy as np

from mbqc_compile.algebra.gf2 import flip
from mbqc_compile.kernels.jit import ZERO, lowest_bit, scalar_kernel
from mbqc_compile.support.arrays import Array, frozen


def colour_edges(edges: Array) -> Array:
    """A greedy proper colouring, with fewer than twice the largest degree; four on a square lattice."""
    degrees = np.bincount(edges.ravel(), minlength=1)
    used = np.zeros((len(degrees), int(degrees.max()) // 32 + 1), np.uint64)
    colours = np.empty(len(edges), np.int32)
    _first_fit(frozen(edges, np.int32), used, colours)
    return colours


@scalar_kernel
def _first_fit(edges: Array, used: Array, colours: Array) -> None:
    for e in range(len(edges)):
        a, b, word = edges[e, 0], edges[e, 1], 0
        while ~(used[a, word] | used[b, word]) == ZERO:
            word += 1
        colours[e] = 64 * word + lowest_bit(~(used[a, word] | used[b, word]))
        flip(used, a, colours[e])
        flip(used, b, colours[e])
