"""Lower a network's depth by letting steps pass those that they commute with."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mbqc_compile.kernels.jit import scalar_kernel
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.network import PauliNetwork

# A *run* is the latest steps on a wire that have one letter there, and so may come in any order. The columns of
# `runs`: that code, the last layer before the run, the last layer in it, and a mask of the layers that it fills.
_CODE, _FLOOR, _TOP, _FILLED = range(4)
_LONGEST_RUN = 62


@scalar_kernel
def _assign_times(steps: Array, runs: Array, times: Array) -> None:
    """Give each two-qubit step twice the first layer that it can have. The others get the odd times between."""
    for index in range(len(steps)):
        a, b = steps[index, 0] >> 2, steps[index, 1] >> 2
        for side in range(2):
            code = steps[index, side]
            wire = code >> 2
            if runs[wire, _CODE] != code or runs[wire, _TOP] - runs[wire, _FLOOR] > _LONGEST_RUN:
                runs[wire, _CODE], runs[wire, _FLOOR], runs[wire, _FILLED] = code, runs[wire, _TOP], 0
        layer = max(runs[a, _FLOOR], runs[b, _FLOOR]) + 1
        if a == b:
            times[index] = 2 * layer - 1
            continue
        while (layer <= runs[a, _TOP] and runs[a, _FILLED] >> (layer - runs[a, _FLOOR]) & 1) or (
            layer <= runs[b, _TOP] and runs[b, _FILLED] >> (layer - runs[b, _FLOOR]) & 1
        ):
            layer += 1
        times[index] = 2 * layer
        for side in range(2):
            wire = b if side else a
            runs[wire, _TOP] = max(runs[wire, _TOP], layer)
            if layer - runs[wire, _FLOOR] <= _LONGEST_RUN:
                runs[wire, _FILLED] |= 1 << (layer - runs[wire, _FLOOR])


def scheduled(network: PauliNetwork) -> tuple[PauliNetwork, int]:
    """The same steps in an order that is no deeper, and their two-qubit depth."""
    times = np.zeros(len(network.steps), np.int64)
    _assign_times(network.steps, np.zeros((network.wires, 4), np.int64), times)
    return replace(network, steps=network.steps[np.argsort(times, kind="stable")]), int(times.max(initial=0)) // 2
