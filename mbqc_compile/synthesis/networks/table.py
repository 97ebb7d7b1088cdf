"""The table of what a network has still to do, and the beam, which holds one table for each of its states.

A row is a Pauli product in the present frame. The first 3n rows are the outputs of the final Clifford gate: X and Z
for each wire, which are the *frame*, and then each Y. The others are *slots* for the next rotations' axes.
A table is stored by columns: x and z are masks of the rows that have that bit on a wire.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.kernels.jit import inlined, kernel
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.counters import mixed
from mbqc_compile.synthesis.networks.masks import NO_ROWS, ROWS_PER_WORD, letter_in, rows_before, word_of
from mbqc_compile.synthesis.networks.network import X, Y
from mbqc_compile.synthesis.networks.steps import code_of, wire_of
from mbqc_compile.synthesis.records import Record, new_record, record_type

ROWS_PER_OUTPUT = 3
_TALLY = record_type(
    last_node=np.int64,  # the state's latest step in the history
    digest=np.int64,  # a hash of the table, the same by whichever steps it was reached
    idle=np.int64,  # the gates since the last rotation
    output_cost=np.int64,  # the total cost of the outputs
    depth=np.int64,
)
NODE = record_type(previous=np.int32, a=np.int32, b=np.int32, number=np.int32)
_FILL = record_type(last_node=np.int64)


class TableShape(NamedTuple):
    """The part of the beam's arrays that one search uses, and what its wires are like."""

    wires: int
    words: int
    frame_rows: int
    frame_words: int
    output_rows: int  # also the first slot
    rows: int
    is_tree: bool  # whether gates must follow a tree of couplers
    wires_differ: bool  # if not, tables that differ by a permutation of the wires are as good as each other


class States(NamedTuple):
    """One generation of the beam: the states from `first` to before `stop`."""

    first: int
    stop: int


class Beam(NamedTuple):
    """The first index of each array, other than the history's, is a state."""

    x: Array  # [state, wire, word]
    z: Array
    spanned: Array  # the rows that span the wire whatever their letter there; see `wiring.py`
    alive: Array  # [state, word]: the outputs, and the slots whose rotation the state has yet to emit
    unblocked: Array  # [state, word]: the living rotations that no earlier one blocks
    costs: Array  # [state, row]: the gates that bring a row onto one wire
    levels: Array  # [state, wire]: the layer of the wire's last two-qubit step
    tallies: Array
    history: Array  # the steps of all states, as a tree of nodes whose root is node 0
    history_fill: Record

    @classmethod
    def of(cls, states: int, wires: int, words: int) -> Beam:
        """With no room for a history yet."""
        return cls(
            x=np.zeros((states, wires, words), np.int64),
            z=np.zeros((states, wires, words), np.int64),
            spanned=np.zeros((states, wires, words), np.int64),
            alive=np.zeros((states, words), np.int64),
            unblocked=np.zeros((states, words), np.int64),
            costs=np.zeros((states, ROWS_PER_WORD * words), np.uint16),
            levels=np.zeros((states, wires), np.int64),
            tallies=np.zeros(states, _TALLY),
            history=np.empty(0, NODE),
            history_fill=new_record(_FILL),
        )


@inlined
def output_code(row: int, shape: TableShape) -> int:
    """The code of the output that a row stands for."""
    return code_of(row >> 1, X + (row & 1)) if row < shape.frame_rows else code_of(row - shape.frame_rows, Y)


@inlined
def support(beam: Beam, state: int, wire: int, word: int) -> int:
    """The rows of one word that have a letter on a wire."""
    return beam.x[state, wire, word] | beam.z[state, wire, word]


@inlined
def anticommuting(beam: Beam, state: int, code: int, word: int) -> int:
    """The rows of one word that anticommute with a code."""
    wire = wire_of(code)
    return (beam.x[state, wire, word] & -(code >> 1 & 1)) ^ (beam.z[state, wire, word] & -(code & 1))


@inlined
def multiply(beam: Beam, state: int, code: int, word: int, rows: int) -> None:
    """Multiply some rows of one word by a code."""
    wire = wire_of(code)
    beam.x[state, wire, word] ^= rows & -(code & 1)
    beam.z[state, wire, word] ^= rows & -(code >> 1 & 1)


@inlined
def apply_gate(beam: Beam, state: int, words: int, a: int, b: int) -> None:
    """Conjugate by the gate on the codes a and b: what anticommutes with one of them is multiplied by the other."""
    for word in range(words):
        from_a, from_b = anticommuting(beam, state, a, word), anticommuting(beam, state, b, word)
        multiply(beam, state, a, word, from_b)
        multiply(beam, state, b, word, from_a)


@kernel
def first_code(beam: Beam, state: int, row: int, wire: int) -> int:
    """The code of a row's first letter from this wire on. There must be one."""
    word = word_of(row)
    while True:
        letter = letter_in(beam.x[state, wire, word], beam.z[state, wire, word], row)
        if letter:
            return code_of(wire, letter)
        wire += 1


@kernel
def wire_digest(beam: Beam, state: int, wire: int, shape: TableShape) -> int:
    """A hash of the frame's letters on one wire that single-qubit gates do not change."""
    x = z = NO_ROWS
    for word in range(shape.frame_words):
        frame = rows_before(shape.frame_rows, word)
        x = (x << 7 ^ x >> 11 ^ x << 40) ^ (beam.x[state, wire, word] & frame)
        z = (z << 7 ^ z >> 11 ^ z << 40) ^ (beam.z[state, wire, word] & frame)
    return mixed(mixed(x) + mixed(z) + mixed(x ^ z))


@kernel
def remember_step(beam: Beam, tally: Record, a: int, b: int, number: int) -> None:
    """Append a step to the history of the state with this tally."""
    beam.history_fill.last_node += 1
    node = beam.history[beam.history_fill.last_node]
    node.previous, node.a, node.b, node.number = tally.last_node, a, b, number
    tally.last_node = beam.history_fill.last_node


@kernel
def copy_state(beam: Beam, parent: int, child: int, shape: TableShape) -> None:
    """All but `spanned`, which is the same in all states or, on a tree, found when a state is scored."""
    old, new = beam.tallies[parent], beam.tallies[child]
    new.last_node, new.digest, new.idle = old.last_node, old.digest, old.idle
    new.output_cost, new.depth = old.output_cost, old.depth
    for word in range(shape.words):
        beam.alive[child, word] = beam.alive[parent, word]
        beam.unblocked[child, word] = beam.unblocked[parent, word]
        for wire in range(shape.wires):
            beam.x[child, wire, word] = beam.x[parent, wire, word]
            beam.z[child, wire, word] = beam.z[parent, wire, word]
    for wire in range(shape.wires):
        beam.levels[child, wire] = beam.levels[parent, wire]
    for row in range(shape.rows):
        beam.costs[child, row] = beam.costs[parent, row]
