"""The parity twine (Klaver et al., arXiv:2408.10907), for dense sets of commuting pairs and Fourier transforms.

On a line, two opposite CX gates take wires that hold (a, b) to (a ⊕ b, a). So a qubit that passes to the far end shows
its parity with each other one. When the next one passes, the first drops out of those parities again. All passes and
one ladder of gates, which decodes, take n² − 1 gates at depth 4n − 4, and reverse the line. With all wires coupled
nothing moves, and one gate shows each parity.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mbqc_compile.synthesis.networks.blocks import Blocks
from mbqc_compile.synthesis.networks.network import GATE, PauliNetwork, X, Z, renamed_steps, swap_steps
from mbqc_compile.synthesis.pairs.passes import Agenda, Pass

# About what a pair costs when it is routed by itself on a line, and with all wires coupled.
_GATES_OF_A_ROUTED_PAIR, _GATES_OF_A_PAIR = 6, 2
_LEAST_DENSE_SHARE = 0.25
_FULL, _FEWEST_WIRES_UNSEARCHED = 0.9, 10

Router = Callable[[PauliNetwork], PauliNetwork]


class Twined(NamedTuple):
    """`fill` is the share of the network's gates that its twines' pairs account for. It is near 1 when none is idle."""

    network: PauliNetwork
    fill: float

    @property
    def is_full(self) -> bool:
        """Whether no search would do better. On a few wires, one may."""
        return self.fill > _FULL and self.network.wires >= _FEWEST_WIRES_UNSEARCHED


def may_be_dense(network: PauliNetwork) -> bool:
    """A quick test that most networks fail: enough gates are in blocks of two that commute with several others."""
    order = Blocks.of(network).order
    is_in_fan = np.diff(order.run_start)[order.runs].max(axis=1) >= 3
    return bool(2 * np.count_nonzero(is_in_fan & (order.gates == 2)) > _LEAST_DENSE_SHARE * order.gates.sum())


class _Weaver:
    """Writes the new network. The source's code c is its code codes[c], and wire k lies next to wire k + 1."""

    def __init__(self, source: PauliNetwork, is_line: bool) -> None:
        self.source, self.is_line = source.steps.tolist(), is_line
        self.head, self.codes = np.arange(4 * source.wires), np.arange(4 * source.wires)
        self.steps: list[Sequence[int]] = []

    @property
    def line(self) -> list[int]:
        return np.argsort(self.codes[::4]).tolist()

    def add(self, network: PauliNetwork) -> None:
        """Append a network that starts on the present codes."""
        self.steps += network.steps.tolist()
        self.codes = network.tail[self.codes]

    def arrangement(self, members: list[int]) -> list[int]:
        """The line with the members together, in this order or its reverse, by the fewest swaps."""
        line, inside = self.line, set(members)
        others = [wire for wire in line if wire not in inside]
        middle = [wire for wire in line if wire in inside][len(members) // 2]
        cut = sum(wire not in inside for wire in line[: line.index(middle)])
        return min(([*others[:cut], *part, *others[cut:]] for part in (members, members[::-1])), key=self.swaps_to)

    def swaps_to(self, wanted: list[int]) -> int:
        places = self.codes[::4][wanted]
        return int(np.triu(places[:, None] > places).sum())

    def arrange(self, wanted: list[int]) -> None:
        """Sort the line by layers of swaps."""
        rank, line, layer = np.argsort(wanted).tolist(), self.line, 0
        while line != wanted:
            for k in range(layer % 2, len(line) - 1, 2):
                if rank[line[k]] > rank[line[k + 1]]:
                    line[k], line[k + 1] = line[k + 1], line[k]
                    self.steps += swap_steps(k, k + 1)
            layer += 1
        self.codes = 4 * np.repeat(rank, 4) + (self.codes & 3)

    def _letters(self, passes: list[Pass], members: list[int]) -> dict[int, tuple[int, int, int]]:
        """Each member's codes: that of its pairs before its own pass, that after, and one that clashes with both."""
        before, after = dict[int, int](), dict[int, int]()
        for head, _, pairs in passes:
            for other, indices in pairs.items():
                for code in self.source[indices[0]][:2]:
                    (after if code >> 2 == head else before)[head if code >> 2 == head else other] = code
        turned = {head: self.source[turns[0]][0] for head, turns, _ in passes if turns}
        letters = {}
        for wire in members:
            first, last = before.get(wire) or after[wire], after.get(wire) or before[wire]
            spare = next(4 * wire + k for k in (X, Z, X ^ Z) if 4 * wire + k not in (first, last))
            letters[wire] = first, last, turned.get(wire, spare)
        return letters

    def weave(self, passes: list[Pass], members: list[int]) -> None:
        """A wire holds a parity in the basis of its code value[wire], and its code flip[wire] changes that."""
        letters, codes, steps = self._letters(passes, members), self.codes.tolist(), self.steps
        wires = [codes[4 * member] >> 2 for member in members]
        value = {wire: codes[letters[member][0]] for wire, member in zip(wires, members)}
        flip = {wire: codes[letters[member][2]] for wire, member in zip(wires, members)}

        def add_to(target: int, control: int) -> None:
            steps.append((value[control], flip[target], GATE))

        # A CZ is a quarter turn of the parity and one of each qubit, which is done before or after the twine.
        gates = [(h, o) for h, _, pairs in passes for o in pairs for k in pairs[o] if self.source[k][2] == GATE]
        wire_of = dict(zip(members, wires))
        for _, other in gates:
            flip[wire_of[other]] ^= value[wire_of[other]] & 3
        for done, (head, turns, pairs) in enumerate(passes):
            carrier = wire_of[head]
            steps += [(flip[carrier], flip[carrier], self.source[index][2]) for index in turns]
            if letters[head][0] != letters[head][1]:
                value[carrier] ^= flip[carrier] & 3
            for other in members[done + 1 :]:
                shown = wire_of[other]
                if self.is_line:
                    add_to(carrier, shown)
                add_to(shown, carrier)
                if self.is_line:
                    wire_of[head], wire_of[other], carrier, shown = shown, carrier, shown, carrier
                for index in pairs.get(other, ()):
                    if (number := self.source[index][2]) == GATE:
                        flip[shown] ^= value[shown] & 3
                    else:
                        steps.append((value[shown], value[shown], number))
        # Each head now holds its parity with the one before, and the others hold theirs with the last head.
        heads, rest = (
            [wire_of[member] for member in part] for part in (members[: len(passes)], members[len(passes) :])
        )
        if self.is_line:
            for target, control in pairwise(rest):
                add_to(target, control)
        ladder = pairwise(heads + rest[::-1]) if self.is_line else [*pairwise(heads), *((heads[-1], w) for w in rest)]
        for control, target in ladder:
            add_to(target, control)
        for head, _ in gates:
            flip[wire_of[head]] ^= value[wire_of[head]] & 3
        for member, wire in wire_of.items():
            _, last, clashing = letters[member]
            self.codes[[4 * member, last, clashing]] = 4 * wire, value[wire], flip[wire]
            self.codes[last ^ clashing & 3] = value[wire] ^ flip[wire] & 3


class _Weave(NamedTuple):
    """The passes of one twine, its members with the heads first, and what is left to do after it."""

    passes: list[Pass]
    members: list[int]
    agenda: Agenda

    @classmethod
    def of(cls, agenda: Agenda, line: list[int], keep_order: bool) -> _Weave:
        agenda = agenda.fork()
        passes = agenda.take_passes(line, keep_order)
        heads, met = [each.head for each in passes], {wire for each in passes for wire in each.pairs}
        return cls(passes, [*heads, *(wire for wire in line if wire in met and wire not in heads)], agenda)

    @property
    def pairs(self) -> int:
        return sum(len(each.pairs) for each in self.passes)

    @property
    def crossings(self) -> int:
        return sum(len(self.members) - 1 - done for done in range(len(self.passes)))


def twined(source: PauliNetwork, route: Router | None = None, place: bool = False) -> Twined | None:
    """A network of pair steps with its dense sets as twines, if it has such sets. Its wires may end anywhere.

    With `route`, wire k is coupled to wire k + 1, and that function brings the other steps onto the couplers from a
    fixed start. With `place`, the wires may start anywhere too.
    """
    agenda, n = Agenda(source), source.wires
    if len(agenda.dense) <= _LEAST_DENSE_SHARE * source.count:
        return None
    weaver, sparse, woven = _Weaver(source, route is not None), agenda.take_sparse(), 0
    per_crossing, per_pair = (2, _GATES_OF_A_ROUTED_PAIR) if route else (1, _GATES_OF_A_PAIR)

    def take_in(indices: list[int]) -> PauliNetwork:
        return PauliNetwork.of_steps(renamed_steps(source.steps[indices], weaver.codes), n)

    def gain(plan: _Weave) -> int:
        swaps = 0 if not route or (place and not woven) else weaver.swaps_to(weaver.arrangement(plan.members))
        return per_pair * plan.pairs - per_crossing * plan.crossings - len(plan.members) + 1 - 3 * swaps

    while not all(agenda.done):
        plans = []
        for order in ((weaver.line, True), (weaver.line[::-1], True), (weaver.line, False)):
            plans.append(_Weave.of(agenda, *order))
            if 2 * plans[-1].pairs == n * (n - 1):
                break
        plan = max((plan for plan in plans if plan.passes), key=gain)
        if gain(plan) <= 0:
            sparse += [k for _, turns, pairs in plan.passes for part in (turns, *pairs.values()) for k in part]
        else:
            if route and place and not woven:
                # Routing the first steps backwards from the twine's own order makes them end in it.
                weaver.codes = 4 * np.argsort(weaver.arrangement(plan.members)).repeat(4) + (weaver.codes & 3)
                opening = route(take_in(sparse).reversed()).reversed()
                weaver.head, weaver.steps = opening.head[weaver.codes], opening.steps.tolist()
            else:
                weaver.add(route(take_in(sparse)) if route else take_in(sparse))
                if route:
                    weaver.arrange(weaver.arrangement(plan.members))
            weaver.weave(plan.passes, plan.members)
            sparse, woven = [], woven + per_crossing * plan.pairs + len(plan.members) - 1
        agenda = plan.agenda
        sparse += agenda.take_sparse()
    if not woven:
        return None
    weaver.add(route(take_in(sparse)) if route else take_in(sparse))
    network = PauliNetwork(np.array(weaver.steps, np.int64), weaver.head[source.head], weaver.codes[source.tail])
    return Twined(network, woven / network.count)
