"""A priority queue for kernels, in an array of the caller's: `heapq` on a list takes long to compile."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.kernels.jit import kernel
from mbqc_compile.support.arrays import Array


class Heap(NamedTuple):
    keys: Array  # from position 1, each no larger than the one at half its position
    size: Array  # one number

    @classmethod
    def with_room(cls, keys: int) -> Heap:
        return cls(np.zeros(keys + 1, np.int64), np.zeros(1, np.int64))


@kernel
def push(heap: Heap, key: int) -> None:
    keys = heap.keys
    place = heap.size[0] = heap.size[0] + 1
    while place > 1 and keys[place >> 1] < key:
        keys[place] = keys[place >> 1]
        place >>= 1
    keys[place] = key


@kernel
def pop_largest(heap: Heap) -> int:
    keys = heap.keys
    largest, key, place = keys[1], keys[heap.size[0]], 1
    size = heap.size[0] = heap.size[0] - 1
    while 2 * place <= size:
        child = 2 * place + (2 * place < size and keys[2 * place + 1] > keys[2 * place])
        if keys[child] <= key:
            break
        keys[place], place = keys[child], child
    keys[place] = key
    return largest
