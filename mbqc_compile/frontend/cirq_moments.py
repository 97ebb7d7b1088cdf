"""Put operations into moments, so that those which shared one before still do."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable

import cirq


class Schedule:
    """New gates fill the room that the old ones left. Later moments move back only where that room is too small."""

    def __init__(self) -> None:
        self._moments: dict[int, list[cirq.Operation]] = defaultdict(list)
        self._tags: dict[int, tuple[Hashable, ...]] = {}
        self._free: dict[Hashable, int] = defaultdict(int)  # for each qubit, and None for classical data
        self._delay = 0

    def keep(self, operations: list[cirq.Operation], time: int, tags: tuple[Hashable, ...] | None = None) -> None:
        """What is left of the source's moment number `time`. With `tags`, it stays even if it is empty."""
        qubits = [qubit for operation in operations for qubit in operation.qubits]
        index = max([time + self._delay, *(self._free[qubit] for qubit in qubits)])
        self._delay = index - time
        self._moments[index] += operations
        self._free.update(dict.fromkeys(qubits, index + 1))
        if tags is not None:
            self._tags[index] = tags

    def add(self, operations: Iterable[cirq.Operation], time: int | None, is_classical: bool = False) -> None:
        """Each as early as it can go, from the source's moment number `time` on."""
        free, first = self._free, 0 if time is None else time + self._delay
        for operation in operations:
            wires = (*operation.qubits, None) if is_classical else operation.qubits
            index = max([first, *(free[wire] for wire in wires)])
            self._moments[index].append(operation)
            for wire in wires:
                free[wire] = index + 1

    def add_anywhere(self, operations: list[cirq.Operation]) -> None:
        """Operations on no qubit that is in use. They join the first moment that has gates."""
        if operations:
            self._moments[min((index for index, held in self._moments.items() if held), default=0)] += operations

    def is_used(self, qubit: cirq.Qid) -> bool:
        return bool(self._free[qubit])

    def moments(self) -> list[cirq.Moment]:
        ordered = sorted(self._moments.items())
        return [cirq.Moment.from_ops(*held, tags=self._tags.get(index, ())) for index, held in ordered]
