"""Put a lattice on a square-lattice device site for site, on the best qubits."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.backend.plan import Plan
from mbqc_compile.running.device import Sites

Couplers = Mapping[frozenset[int], float]


def grid_coordinates(couplers: Couplers, qubits: int) -> dict[tuple[int, int], int]:
    """The qubit at each (row, column), for a device numbered row by row; empty for any other."""
    pairs = [sorted(pair) for pair in couplers]
    width = max((b - a for a, b in pairs), default=1)
    if all(b - a == width or (b - a == 1 and b % width) for a, b in pairs):
        return {divmod(q, width): q for q in range(qubits)}
    return {}


def place_lattice(
    plan: Plan,
    sites: Sites,
    qubit_at: Mapping[tuple[int, int], int],
    errors: Mapping[int, float],
    couplers: Couplers,
) -> list[int] | None:
    """The shift, turn and mirror with the least total error, or None if the lattice fits nowhere."""
    if not sites:
        return None
    pairs = [(a, b) for op, a, b, _ in plan.steps if op == gates.CZ]
    best, least = None, np.inf
    for axes, signs in product(((0, 1), (1, 0)), product((1, -1), repeat=2)):
        shape = (np.array(sites) - sites[0])[:, axes] * signs
        for anchor in qubit_at:
            chosen = [qubit_at.get(site, -1) for site in map(tuple, (shape + anchor).tolist())]
            if -1 not in chosen:
                total = sum(couplers.get(frozenset((chosen[a], chosen[b])), np.inf) for a, b in pairs)
                if (total := total + sum(errors.get(q, 0.0) for q in chosen)) < least:
                    best, least = chosen, total
    return best
