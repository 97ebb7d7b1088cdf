import numpy as np
import pytest
from search_tables import (
    axes_at_start,
    cost,
    has,
    home_of,
    letters,
    living_rows,
    loaded_table,
    outputs_at_start,
    random_steps,
    random_tree,
)

# With 35 wires even the frame takes two words.
WIRES = [2, 5, 35]


@pytest.mark.parametrize("wires", WIRES)
def test_a_table_holds_the_outputs_and_the_axes_before_all_gates(wires):
    steps = random_steps(wires, 120, wires)
    space, _ = loaded_table(steps, wires)
    rows, axes = living_rows(space.beam, 0), axes_at_start(steps, wires)
    outputs = outputs_at_start(steps, wires, range(4 * wires))
    assert [letters(rows.pop(row)) for row in range(3 * wires)] == list(map(letters, outputs))
    waiting = {int(space.horizon.slots.entries[row].number): letters(axis) for row, axis in rows.items()}
    emitted = space.beam.history["number"][1 : space.beam.history_fill.last_node + 1].tolist()
    assert waiting and waiting == {number: letters(axis) for number, axis in axes.items() if number not in emitted}
    assert all(axes[number].weight == 1 for number in emitted)


@pytest.mark.parametrize("wires", WIRES)
def test_a_rotation_is_blocked_by_the_earlier_ones_that_anticommute_with_it(wires):
    space, _ = loaded_table(random_steps(wires, 150, 1), wires)
    rows, numbers = living_rows(space.beam, 0), space.horizon.slots.entries["number"]
    slots = [row for row in rows if row >= 3 * wires]
    is_free = [all(rows[row].commutes(rows[e]) for e in slots if numbers[e] < numbers[row]) for row in slots]
    assert [has(space.beam.unblocked[0], row) for row in slots] == is_free
    assert any(is_free) and not all(is_free)
    assert all(rows[row].weight > 1 for row in np.compress(is_free, slots))


@pytest.mark.parametrize("wires", WIRES)
@pytest.mark.parametrize("on_tree", [False, True])
@pytest.mark.parametrize("is_fixed", [False, True])
def test_a_row_costs_the_gates_that_bring_it_onto_one_wire(wires, on_tree, is_fixed):
    parents = random_tree(wires, 2) if on_tree else None
    space, _ = loaded_table(random_steps(wires, 60, 2), wires, parents, is_fixed)
    wanted = {row: cost(p, parents, home_of(row, wires, is_fixed)) for row, p in living_rows(space.beam, 0).items()}
    assert {row: space.beam.costs[0, row] for row in wanted} == wanted
    assert space.beam.tallies[0].output_cost == sum(wanted[row] for row in range(3 * wires))
