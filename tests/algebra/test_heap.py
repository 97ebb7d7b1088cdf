import numpy as np

from mbqc_compile.algebra.heap import Heap, pop_largest, push


def test_keys_come_out_largest_first_whatever_the_order_of_pushes_and_pops():
    rng, heap, held = np.random.default_rng(0), Heap.with_room(1000), []
    for key in rng.integers(-20, 20, 1000).tolist():
        push(heap, key)
        held = sorted([*held, key])
        while held and rng.random() < 0.48:
            assert pop_largest(heap) == held.pop()
        assert heap.size[0] == len(held)
