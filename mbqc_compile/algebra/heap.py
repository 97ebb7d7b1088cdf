"""A priority queue for kernels, in an array of the caller's: `heapq` on a list takes long to compile.

heap[0] is the number of keys. They follow it, each no larger than the one at half its position.
"""

from __future__ import annotations

from mbqc_compile.kernels.jit import kernel
from mbqc_compile.support.arrays import Array


@kernel
def push(heap: Array, key: int) -> None:
    place = heap[0] = heap[0] + 1
    while place > 1 and heap[place >> 1] < key:
        heap[place] = heap[place >> 1]
        place >>= 1
    heap[place] = key


@kernel
def pop_largest(heap: Array) -> int:
    largest, key, place = heap[1], heap[heap[0]], 1
    count = heap[0] = heap[0] - 1
    while 2 * place <= count:
        child = 2 * place + (2 * place < count and heap[2 * place + 1] > heap[2 * place])
        if heap[child] <= key:
            break
        heap[place], place = heap[child], child
    heap[place] = key
    return largest
