"""Kernels on the table of what a network has still to do.

A row is a Pauli product in the present frame. The first 3n rows are the outputs: X and Z for each, and then each Y.
The others are slots for the next rotations. A table is stored by columns in one line of `tables`: for each wire
the x bits of all rows and then their z bits, `words` words each. Then come the rows that are alive, the rotations
that no earlier one blocks, and the fields below.

A row's *cost* is the number of gates that bring it onto one wire: its home, if it has one. With all pairs coupled
that is its weight less 1. On a tree it is 2 · (wires that it spans) − weight − 1. A gate changes a cost by at most 1.
"""

from __future__ import annotations

from mbqc_compile.kernels.jit import inlined, kernel, popcount
from mbqc_compile.support.arrays import Array

# The last step in the history, a hash, the gates since the last rotation, the outputs' total cost, and the depth.
NODE, DIGEST, IDLE, REST, DEPTH, LEVELS = range(6)
# The columns of `wiring`: a wire's parent in the tree (−1 for none), and whether its output must end on it.
PARENT, FIXED, SCRATCH = range(3)
# The columns of `slots`, followed by the masks of the slots that block it and of those that it blocks.
NUMBER, BLOCKERS = range(2)


@inlined
def lowest(mask: int) -> int:
    """The position of the lowest set bit."""
    return popcount(~mask & (mask - 1))


@inlined
def mixed(value: int) -> int:
    """A hash."""
    value = (value ^ value >> 31) * 0x2545F4914F6CDD1D
    return (value ^ value >> 29) * 0x5851F42D4C957F2D


@inlined
def anticommuting(tables: Array, state: int, words: int, code: int, word: int) -> int:
    """The rows, among those in one word, that anticommute with a code."""
    at = 2 * words * (code >> 2) + word
    return (tables[state, at] & -(code >> 1 & 1)) ^ (tables[state, at + words] & -(code & 1))


@inlined
def support(tables: Array, state: int, words: int, wire: int, word: int) -> int:
    at = 2 * words * wire + word
    return tables[state, at] | tables[state, at + words]


@kernel
def apply_gate(tables: Array, state: int, words: int, a: int, b: int) -> None:
    """Conjugate every row by the controlled-Pauli gate on the codes a and b."""
    at_a, at_b = 2 * words * (a >> 2), 2 * words * (b >> 2)
    for word in range(words):
        from_a, from_b = anticommuting(tables, state, words, a, word), anticommuting(tables, state, words, b, word)
        tables[state, at_a + word] ^= from_b & -(a & 1)
        tables[state, at_a + words + word] ^= from_b & -(a >> 1 & 1)
        tables[state, at_b + word] ^= from_a & -(b & 1)
        tables[state, at_b + words + word] ^= from_a & -(b >> 1 & 1)


@kernel
def code_on(tables: Array, state: int, words: int, row: int, wire: int) -> int:
    """The code of a row's first letter from this wire on. There must be one."""
    while True:
        at = 2 * words * wire + (row >> 6)
        letter = (tables[state, at] >> (row & 63) & 1) + 2 * (tables[state, at + words] >> (row & 63) & 1)
        if letter:
            return 4 * wire + letter
        wire += 1


@kernel
def row_cost(tables: Array, state: int, words: int, row: int, wiring: Array, n: int, home: int) -> int:
    """In a tree, each wire's parent comes before it."""
    weight, ends = 0, 0
    for wire in range(n):
        present = support(tables, state, words, wire, row >> 6) >> (row & 63) & 1
        wiring[wire, SCRATCH] = present | (wire == home)
        weight, ends = weight + present, ends + wiring[wire, SCRATCH]
    span = ends
    if wiring[n - 1, PARENT] >= 0:
        span = 1
        for wire in range(n - 1, 0, -1):
            span += 0 < wiring[wire, SCRATCH] < ends
            wiring[wiring[wire, PARENT], SCRATCH] += wiring[wire, SCRATCH]
    return 2 * span - weight - 1


@kernel
def find_spanned(tables: Array, state: int, words: int, wiring: Array, n: int, spanned: Array, line: int) -> None:
    """For each wire of a tree, the rows that span it whatever their letter there: it is their home, or between wires.

    Line 0 of `spanned` holds the homes, and lines 1 and 2 are scratch.
    """
    for word in range(words):
        for wire in range(n):
            spanned[1, wire] = spanned[line, wire * words + word] = 0
        for wire in range(n - 1, -1, -1):
            below = support(tables, state, words, wire, word) | spanned[0, wire * words + word] | spanned[1, wire]
            spanned[2, wire], parent = below, wiring[wire, PARENT]
            if wire:
                spanned[line, parent * words + word] |= spanned[1, parent] & below
                spanned[1, parent] |= below
        for wire in range(n):
            at, parent = wire * words + word, wiring[wire, PARENT]
            if wire:
                above = support(tables, state, words, parent, word) | spanned[line, parent * words + word]
                above |= spanned[1, parent] & ~spanned[2, wire]
                spanned[line, at] |= spanned[1, wire] & above
                spanned[1, wire] |= above
            spanned[line, at] |= spanned[0, at]


@kernel
def wire_digest(tables: Array, state: int, words: int, n: int, wire: int) -> int:
    """A hash of the outputs' letters on one wire that single-qubit gates do not change."""
    x = z = 0
    for word in range((2 * n + 63) >> 6):
        mask = -1 if 2 * n - 64 * word >= 64 else (1 << (2 * n & 63)) - 1
        x = (x << 7 ^ x >> 11 ^ x << 40) ^ (tables[state, 2 * words * wire + word] & mask)
        z = (z << 7 ^ z >> 11 ^ z << 40) ^ (tables[state, 2 * words * wire + words + word] & mask)
    return mixed(mixed(x) + mixed(z) + mixed(x ^ z))


@kernel
def record(history: Array, tables: Array, state: int, fields: int, a: int, b: int, number: int) -> None:
    """Append a step to a state's history. history[0, 0] counts the nodes."""
    node = history[0, 0] = history[0, 0] + 1
    history[node, 0], history[node, 1], history[node, 2], history[node, 3] = tables[state, fields + NODE], a, b, number
    tables[state, fields + NODE] = node


@kernel
def emit(tables: Array, state: int, words: int, n: int, row: int, pair: bool, slots: Array, history: Array) -> None:
    """Record a rotation on one wire or on a pair, take it off the table, and free those that it blocked."""
    alive = 2 * words * n
    fields, a = alive + 2 * words, code_on(tables, state, words, row, 0)
    b = code_on(tables, state, words, row, (a >> 2) + 1) if pair else a
    record(history, tables, state, fields, a, b, slots[row, NUMBER])
    kept = ~(1 << (row & 63))
    for side in range(3):
        at = (alive if side == 2 else 2 * words * ((b if side else a) >> 2)) + (row >> 6)
        tables[state, at] &= kept
        tables[state, at + words] &= kept
    tables[state, fields + DIGEST] += mixed(slots[row, NUMBER] + 1)
    tables[state, fields + IDLE] = 0
    for word in range(words):
        waiting = slots[row, BLOCKERS + words + word] & tables[state, alive + word]
        while waiting:
            blockers = 0
            for k in range(words):
                blockers |= slots[64 * word + lowest(waiting), BLOCKERS + k] & tables[state, alive + k]
            if not blockers:
                tables[state, alive + words + word] |= waiting & -waiting
            waiting &= waiting - 1


@kernel
def emit_ready(tables: Array, costs: Array, state: int, words: int, n: int, slots: Array, history: Array) -> None:
    """Emit every rotation that is free and on one wire."""
    free, word = 2 * words * n + words, 0
    while word < words:
        rows = tables[state, free + word]
        while rows and costs[state, 64 * word + lowest(rows)]:
            rows &= rows - 1
        if rows:
            emit(tables, state, words, n, 64 * word + lowest(rows), False, slots, history)
        word = 0 if rows else word + 1


@kernel
def load(
    tables: Array, costs: Array, states: Array, count: int, words: int, wiring: Array, n: int, row: int, slots: Array,
    axes: Array, axis: int,
) -> None:  # fmt: skip
    """Put a rotation into an empty slot of each state. Its axis is a product of the outputs' X and Z rows.

    A line of `axes` holds the rotation's number, the rows that it anticommutes with, and the rows of that product.
    The last column of `slots` is the line of each slot in use, or −1.
    """
    span, word, bit = (2 * n + 63) >> 6, row >> 6, 1 << (row & 63)
    last, alive = slots.shape[1] - 1, 2 * words * n
    slots[row, NUMBER] = axes[axis, 0]
    for k in range(2 * words):
        slots[row, BLOCKERS + k] = 0
    for other in range(3 * n, min(64 * words, 3 * n + axis)):
        overlap = 0
        if slots[other, last] >= 0:
            for k in range(span):
                overlap ^= axes[axis, 1 + k] & axes[slots[other, last], 1 + span + k]
        clash = -(popcount(overlap) & 1)
        slots[row, BLOCKERS + (other >> 6)] |= clash & 1 << (other & 63)
        slots[other, BLOCKERS + word] &= ~bit
        slots[other, BLOCKERS + words + word] = slots[other, BLOCKERS + words + word] & ~bit | clash & bit
    slots[row, last] = axis
    for index in range(count):
        state, blockers = states[index], 0
        for column in range(2 * n):
            overlap = 0
            for k in range(span):
                overlap ^= tables[state, column * words + k] & axes[axis, 1 + span + k]
            tables[state, column * words + word] |= -(popcount(overlap) & 1) & bit
        for k in range(words):
            blockers |= slots[row, BLOCKERS + k] & tables[state, alive + k]
        tables[state, alive + word] |= bit
        tables[state, alive + words + word] |= 0 if blockers else bit
        costs[state, row] = row_cost(tables, state, words, row, wiring, n, -1)
