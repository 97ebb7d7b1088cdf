"""Put operations into moments, so that those which shared one before still do."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable

import cirq


class Schedule:
    """The source's moments keep their order. New gates come as early as they can, in those moments or between."""

    def __init__(self) -> None:
        self._moments: dict[int, list[cirq.Operation]] = defaultdict(list)
        self._tags: dict[int, tuple[Hashable, ...]] = {}
        self._free: dict[Hashable, int] = defaultdict(int)  # for each qubit, and None for classical data
        self._last = -1

    def keep(self, operations: list[cirq.Operation], tags: tuple[Hashable, ...] | None = None) -> None:
        """What is left of the source's next moment. With `tags`, it stays even if it is empty."""
        qubits = [qubit for operation in operations for qubit in operation.qubits]
        self._last = index = max([self._last + 1, *(self._free[qubit] for qubit in qubits)])
        self._moments[index] += operations
        self._free.update(dict.fromkeys(qubits, index + 1))
        if tags is not None:
            self._tags[index] = tags

    def add(self, operations: Iterable[cirq.Operation], is_classical: bool = False) -> None:
        free = self._free
        for operation in operations:
            wires = (*operation.qubits, None) if is_classical else operation.qubits
            index = max([free[wire] for wire in wires])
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
