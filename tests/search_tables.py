"""Random networks, and what the search's table should hold for them, worked out with Stim and NetworkX."""

import networkx as nx
import numpy as np
import stim

from mbqc_compile.synthesis.networks.beam import Goal, begin
from mbqc_compile.synthesis.networks.horizon import refill
from mbqc_compile.synthesis.networks.network import GATE
from mbqc_compile.synthesis.networks.steps import as_records
from mbqc_compile.synthesis.networks.table import States
from mbqc_compile.synthesis.networks.workspace import Workspace

LETTERS = "_XZY"


def random_steps(wires, length, seed, rotations=0.3):
    rng, steps = np.random.default_rng(seed), []
    for number in range(length):
        a, b = 4 * rng.choice(wires, 2, replace=False) + rng.integers(1, 4, 2)
        steps.append((a, a, number) if rng.random() < rotations else (a, b, GATE))
    return np.array(steps, np.int64)


def random_tree(wires, seed):
    rng = np.random.default_rng(seed)
    return np.array([-1] + [rng.integers(wire) for wire in range(1, wires)])


def pauli(wires, *codes):
    result = stim.PauliString(wires)
    for code in codes:
        result[int(code) // 4] = LETTERS[code % 4]
    return result


def letters(product):
    return str(product).lstrip("+-i")


def conjugated(product, steps):
    """The product after the gates among these steps."""
    circuit = stim.Circuit()
    for a, b, number in steps:
        if number == GATE:
            circuit.append(f"{LETTERS[a % 4]}C{LETTERS[b % 4]}", [int(a) // 4, int(b) // 4])
    return product.after(circuit)


def axes_at_start(steps, wires):
    """Each rotation's axis before all gates, by its number, in the steps' order."""
    rows = steps.tolist()
    return {n: conjugated(pauli(wires, a, b), rows[:k][::-1]) for k, (a, b, n) in enumerate(rows) if n != GATE}


def outputs_at_start(steps, wires, tail):
    codes = [4 * wire + letter for wire in range(wires) for letter in (1, 2)] + list(range(3, 4 * wires, 4))
    return [conjugated(pauli(wires, tail[code]), steps[::-1].tolist()) for code in codes]


def assert_same_map(found, given):
    """Up to signs: the same outputs, and the same axes, of which only commuting ones have changed places."""
    n = given.wires
    outputs, wanted = (outputs_at_start(network.steps, n, network.tail) for network in (found, given))
    assert list(map(letters, outputs)) == list(map(letters, wanted))
    axes, wanted = (axes_at_start(network.steps, n) for network in (found, given))
    assert np.count_nonzero(found.steps[:, 2] != GATE) == len(wanted)
    assert {k: letters(axis) for k, axis in axes.items()} == {k: letters(axis) for k, axis in wanted.items()}
    place = {number: k for k, number in enumerate(wanted)}
    for k, later in enumerate(axes):
        assert all(place[e] < place[later] or axes[e].commutes(axes[later]) for e in list(axes)[:k])


def cost(product, parents, home=None):
    """Two gates for each wire that the product must cross or reach, and one for each further letter."""
    ends = set(product.pauli_indices()) | ({home} - {None})
    if parents is not None:
        tree = nx.Graph(list(enumerate(parents.tolist()))[1:])
        ends = {wire for end in ends for wire in nx.shortest_path(tree, min(ends), end)}
    return 2 * (len(ends) - product.weight) + product.weight - 1


def loaded_table(steps, wires, parents=None, is_fixed=False):
    """A workspace whose state 0 is the steps' table with every rotation in a slot, and the table's shape."""
    words = -(-(3 * wires + len(steps)) // 64)
    space = Workspace.of(wires, words, 1, len(steps), 100, 0)
    space.wiring.wires["parent"], space.wiring.wires["is_fixed"] = -1 if parents is None else parents, is_fixed
    shape = begin(as_records(steps), Goal(len(steps), wires, 100, words, 1), space.beam, space.horizon, space.wiring)
    refill(space.beam, States(0, 1), shape, space.horizon, space.wiring, 0.0, space.counters)
    return space, shape


def has(mask, row):
    return bool(int(mask[row // 64]) >> row % 64 & 1)


def living_rows(beam, state):
    """The Pauli product in each living row."""
    rows = (row for row in range(64 * beam.alive.shape[1]) if has(beam.alive[state], row))
    columns = list(zip(beam.x[state], beam.z[state]))
    return {row: stim.PauliString("".join(LETTERS[has(x, row) + 2 * has(z, row)] for x, z in columns)) for row in rows}


def home_of(row, wires, is_fixed):
    return None if not is_fixed or row >= 3 * wires else row // 2 if row < 2 * wires else row - 2 * wires
