"""A Clifford gate of which some inputs are |0>, and the exact circuit that a search's gates stand for.

The searches run backwards: they *disentangle* the outputs, until each stabilizer is on one wire. Their gates are
rows (a, b) of two codes, the controlled-Pauli gates of a `PauliNetwork`.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from mbqc_compile.algebra import field, gates
from mbqc_compile.algebra.frame import Frame, Paulis, stack
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.synthesis.cliffords.clifford import synthesise
from mbqc_compile.synthesis.cliffords.local_gates import Synthesised
from mbqc_compile.synthesis.networks.cliffords import followed_by, last_gates
from mbqc_compile.synthesis.networks.network import GATE, PauliNetwork, X, Y
from mbqc_compile.synthesis.networks.scheduling import scheduled
from mbqc_compile.synthesis.options import SynthesisOptions

MOVE_GATES = 2  # take a qubit to a wire that is in |0>


@dataclass(frozen=True, eq=False)
class Isometry:
    """The outputs are fixed by `stabilizers`, and X and then Z on each wire of `inputs` become the `logicals`.

    The other wires start in |0>. With no inputs, it is a stabilizer state. `checks` has rows (x|z) that span the
    stabilizers: the sparser they are, the better, and they need not be independent.
    """

    stabilizers: Paulis
    logicals: Paulis
    inputs: Array
    checks: Array

    @classmethod
    def of(cls, gate_list: Array, known: Array) -> Isometry:
        """What Clifford gates do if the wires that are `known` start in |0>."""
        n, inputs = len(known), np.flatnonzero(~known)
        images = Frame.of(gates.inverted(gate_list, 2), n, 2).rows
        stabilizers = images[n + np.flatnonzero(known)]
        return cls(stabilizers, images[np.concatenate([inputs, n + inputs])], inputs, stabilizers.vectors)

    @property
    def wires(self) -> int:
        return self.stabilizers.x.shape[1]

    def moved(self, wires: Array) -> Isometry:
        """The same state, with its output q on wires[q] of as many."""
        back = np.argsort(wires)
        stabilizers = replace(self.stabilizers, x=self.stabilizers.x[:, back], z=self.stabilizers.z[:, back])
        return Isometry(stabilizers, stabilizers[:0], self.inputs, self.checks[:, np.append(back, len(back) + back)])


def network_of(disentangling: Array, wires: int) -> PauliNetwork:
    """The gates in the order of the circuit, and in layers as far as they commute."""
    steps = np.column_stack([disentangling[::-1], np.full(len(disentangling), GATE)])
    network = PauliNetwork.of_steps(steps, wires)
    return scheduled(network)[0] if len(steps) > 2 else network


def circuit_of(disentangling: Array, target: Isometry, options: SynthesisOptions) -> Synthesised:
    """The target with its signs. Its outputs are on other wires only if the options permit that."""
    n = target.wires
    body, letters = network_of(disentangling, n).gates()
    body = followed_by(body, last_gates(letters), np.arange(n))
    entangling = Frame.of(body, n, 2)
    loose = entangling.pull_back(target.stabilizers)
    letter = (loose.x + 2 * loose.z).max(axis=0, initial=0)
    turns = [gates.layer(op, np.flatnonzero(letter == own)) for op, own in ((gates.F, X), (gates.SX, Y))]
    logical, start = _logical_gates(entangling.pull_back(target.logicals), np.flatnonzero(letter == 0), target, options)
    gate_list, end = gates.join([*turns, logical, body]), np.arange(n)
    if options.permute:
        end[start], end[field.others(n, start)] = target.inputs, field.others(n, target.inputs)
        gate_list = gates.relabel(gate_list, end)
    else:
        gate_list = gates.join([_moves(target.inputs, start), gate_list])
    return Synthesised(gates.join([_paulis_for_signs(Frame.of(gate_list, n, 2, end), target), gate_list]), end)


def _logical_gates(logicals: Paulis, wires: Array, target: Isometry, options: SynthesisOptions) -> tuple[Array, Array]:
    """The Clifford gate that is left on the wires with no stabilizer, and the wire at which it takes each input."""
    if not len(wires):
        return gates.join([]), wires
    frame = Frame(Paulis.canonical(logicals.x[:, wires], logicals.z[:, wires], 2)).inverse()
    is_home = np.array_equal(wires, target.inputs)
    found = synthesise(frame, replace(options, effort=max(1, options.effort), permute=options.permute or not is_home))
    assert found is not None
    start = wires[np.argsort(found.permutation)]
    return gates.relabel(found.gates, start), start


def _moves(sources: Array, goals: Array) -> Array:
    """Take each input to its goal. Only a cycle needs whole SWAPs."""
    waiting = {source: goal for source, goal in zip(sources.tolist(), goals.tolist()) if source != goal}
    rows = []
    while waiting:
        a = next((source for source, goal in waiting.items() if goal not in waiting), next(iter(waiting)))
        b = waiting.pop(a)
        rows += [(gates.CX, a, b, 1), (gates.CX, b, a, 1)]
        if b in waiting:
            rows.append((gates.CX, a, b, 1))
            if (goal := waiting.pop(b)) != a:
                waiting[a] = goal
    return gates.gate_array(rows)


def _paulis_for_signs(frame: Frame, target: Isometry) -> Array:
    """The Pauli gates that must come before a circuit which is the target up to signs. This also checks that it is."""
    n, k, inputs = target.wires, len(target.inputs), target.inputs
    pulled, known = frame.pull_back(stack(target.logicals, target.stabilizers)), field.others(n, inputs)
    on_inputs = np.hstack([pulled.x[:, inputs], pulled.z[:, inputs]])
    if pulled.x[:, known].any() or not np.array_equal(on_inputs, np.eye(n + k, 2 * k)):
        raise MBQCError("Internal error: a rewritten circuit lost its state. Please report the input.")
    signs = pulled.signs.astype(np.uint8)
    flips = field.solve(pulled.z[2 * k :, known], signs[2 * k :, None], 2)
    assert flips is not None, "the stabilizers are independent"
    wrong = signs[: 2 * k] ^ (pulled.z[: 2 * k, known] @ flips[:, 0] & 1)
    flipped = np.concatenate([known[flips[:, 0] == 1], inputs[wrong[k:] == 1]])
    return gates.join([gates.layer(gates.X, flipped), gates.layer(gates.Z, inputs[wrong[:k] == 1])])
