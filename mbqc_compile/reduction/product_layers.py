"""Two last steps for a rotation form that is to be run as it is: commuting layers, and a Clifford gate as rotations."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.kernels.jit import ZERO, popcount, scalar_kernel
from mbqc_compile.model.angles import Angle, Rotation
from mbqc_compile.reduction.rotation_form import RotationForm, y_counts
from mbqc_compile.support.arrays import Array

_NO_ROW = -1


class _Layers(NamedTuple):
    """The layer of each row. A layer lists its rows from its `newest`, each leading to the one `before` it."""

    of_row: Array
    newest: Array
    before: Array


def commuting_layers(axes: Array, reads: Array, waits: Array) -> Array:
    """For each packed axis, the earliest layer after every axis before it that anticommutes with it.

    A row that `waits` also comes after every earlier row that `reads`.
    """
    layers = _Layers(*np.full((3, len(axes)), _NO_ROW, np.int64))
    _fill_layers(np.array(axes), reads, waits, layers)
    return layers.of_row


@scalar_kernel
def _fill_layers(axes: Array, reads: Array, waits: Array, layers: _Layers) -> None:
    words, count, after_readings = axes.shape[1] // 2, 0, 0
    for row in range(len(axes)):
        layer, earliest = count, after_readings if waits[row] else 0
        while layer > earliest:
            other = layers.newest[layer - 1]
            while other != _NO_ROW:
                clashes = ZERO
                for x in range(words):
                    z = words + x
                    clashes ^= (axes[row, x] & axes[other, z]) ^ (axes[row, z] & axes[other, x])
                if popcount(clashes) & 1:
                    break
                other = layers.before[other]
            if other != _NO_ROW:
                break
            layer -= 1
        layers.of_row[row], layers.before[row], layers.newest[layer] = layer, layers.newest[layer], row
        count = max(count, layer + 1)
        if reads[row]:
            after_readings = max(after_readings, layer + 1)


def clifford_rotations(form: RotationForm) -> tuple[Array, tuple[Rotation, ...]]:
    """Packed axes and the rotations about them, in time order, whose product is the form's Clifford gate C.

    If C is a turn R by π/2 about P and then C', the image C'†QC' is −iP · C†QC wherever those two anticommute. Up
    to four such turns bring back the X and the Z of one qubit, and a last turn by π mends all signs.
    """
    n, half = form.wires, 64 * form.words
    # Each image is i^phase X^x Z^z, with the bits of z above those of x.
    images = [int.from_bytes(row.tobytes(), "little") for row in form.clifford]
    phases = (y_counts(form.clifford) + 2 * form.clifford_signs).tolist()
    found: list[int] = []

    def turn(axis: int, first: int) -> None:
        z = axis >> half
        swapped, phase = z | (axis ^ z << half) << half, (axis & z).bit_count() - 1
        found.append(axis)
        for row in (*range(first, n), *range(n + first, 2 * n)):
            if (images[row] & swapped).bit_count() & 1:
                phases[row] += phase + 2 * (images[row] & z).bit_count()
                images[row] ^= axis

    for q in range(n):
        x, z = 1 << q, 1 << half + q
        if images[q] != x:
            if not images[q] & z:
                # Z on this qubit, and if that commutes with the image, also the opposite of one of its factors.
                lowest = (images[q] & -images[q]).bit_length() - 1
                turn(z if images[q] & x else z | 1 << (lowest + half) % (2 * half), q)
            turn(images[q] ^ x, q)
        if images[n + q] != z:
            if not images[n + q] & x:
                turn(x, q)
            turn(images[n + q] ^ z, q)
    signs = sum((phases[q] & 2) << half + q | (phases[n + q] & 2) << q for q in range(n)) >> 1
    data = b"".join(axis.to_bytes(half // 4, "little") for axis in found + [signs] * bool(signs))
    turns = (Rotation(Angle(0.5)),) * len(found) + (Rotation(Angle(1.0)),) * bool(signs)
    return np.frombuffer(data, np.uint64).reshape(len(turns), 2 * form.words), turns
