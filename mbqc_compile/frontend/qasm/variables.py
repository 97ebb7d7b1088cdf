"""Where classical values are kept, and how registers and arrays are indexed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from qiskit.circuit import ClassicalRegister, Qubit

from mbqc_compile.frontend.qasm.bits import Word
from mbqc_compile.frontend.qasm.type_rules import BIT, Type
from mbqc_compile.frontend.qasm.values import all_bits, describe
from mbqc_compile.support.errors import MBQCError

# One position, a range with both ends included, or a set of positions.
Index = int | slice | list[int]


class Cell:
    """One scalar. `depth` counts the `if`s on measured results that were open when it was declared."""

    __slots__ = ("depth", "is_constant", "slot", "type", "value")

    def __init__(self, type: Type, value: Any, depth: int = 0, is_constant: bool = False) -> None:
        self.type, self.value, self.depth, self.is_constant = type, value, depth, is_constant
        # For a bit that the circuit reports, the clbit that must hold it at the end.
        self.slot: Any = None


class Bits(list[Cell]):
    """The cells of a `bit[n]`. An array is a plain list."""

    register: ClassicalRegister | None = None


class Scope(dict[str, Any]):
    """What each name stands for: a qubit, a tuple of qubits, a cell, or a list of cells."""

    def __init__(self, outer: dict[str, Any]) -> None:
        self.outer = outer

    def __missing__(self, name: str) -> Any:
        if name not in self.outer:
            raise undefined(name)
        return self.setdefault(name, self.outer[name])

    def hide(self, names: Iterable[str]) -> dict[str, Any]:
        """What `restore` needs after a block that declares these names."""
        return {name: self.get(name) for name in names}

    def restore(self, hidden: dict[str, Any]) -> None:
        for name, entry in hidden.items():
            if entry is None:
                self.pop(name, None)
            else:
                self[name] = entry


def undefined(name: str) -> MBQCError:
    return MBQCError(f"'{name}' is not defined here. Declare it before its first use.")


def qubits_in(place: Any) -> Any:
    if not isinstance(place, Qubit | tuple):
        raise MBQCError(f"expected a qubit, but found {describe(read(place))}.")
    return place


def read(place: Any) -> Any:
    """The value in a cell, a register or an array. Qubits and values stand for themselves."""
    if isinstance(place, Cell):
        return place.value
    if isinstance(place, Bits):
        return Word.row([cell.value for cell in place])
    return [read(part) for part in place] if isinstance(place, list) else place


def cells_of(place: Any) -> Iterator[Cell]:
    if isinstance(place, Cell):
        yield place
    elif isinstance(place, list):
        for part in place:
            yield from cells_of(part)


class OutOfRangeError(MBQCError):
    """An index is past the end."""


def positions(index: Index, length: int, of_bits: bool) -> Sequence[int]:
    """The positions that an index picks. Negative ones count from the end, and bits can be reversed as in [-1:-4]."""

    def checked(position: int) -> int:
        if not -length <= position < length:
            raise OutOfRangeError(
                f"the index {position} is out of range: the size is {length}, and indices start at 0."
            )
        return position % length

    if not isinstance(index, slice):
        return [checked(position) for position in (index if isinstance(index, list) else [index])]
    step = 1 if index.step is None else index.step
    first, last = (0, -1) if step > 0 else (-1, 0)
    start, stop = (checked(usual if end is None else end) for end, usual in ((index.start, first), (index.stop, last)))
    return inclusive_range(start, stop, -1 if of_bits and index.step is None and start > stop else step)


def inclusive_range(start: int, stop: int, step: int) -> range:
    if not step:
        raise MBQCError("a range cannot have the step 0.")
    return range(start, stop + (1 if step > 0 else -1), step)


def bits_in(place: Any) -> Word:
    """The bits of a number, as many as its type has."""
    return all_bits(read(place))


def pick(place: Any, indices: list[Index]) -> Any:
    """`place[indices]`, which shares its cells with `place`. The bits of a number are copied."""
    if not indices:
        return place
    index, *rest = indices
    if type(index) is int and not rest and isinstance(place, list | tuple) and 0 <= index < len(place):
        return place[index]
    if isinstance(place, Qubit):
        raise MBQCError(f"{describe(place)} that is declared without a size cannot be indexed.")
    source = place if isinstance(place, list | tuple) else bits_in(place).bits
    picked = positions(index, len(source), source is not place or isinstance(place, Bits))
    if isinstance(picked, range) and not rest:
        parts = source[picked.start : picked.stop if picked.stop >= 0 else None : picked.step]
    else:
        parts = [pick(source[position], rest) for position in picked]
    if isinstance(index, int):
        return parts[0]
    return type(place)(parts) if source is place else Word.row(parts)


def concatenate(left: Any, right: Any) -> Any:
    if all(isinstance(part, Qubit | tuple) for part in (left, right)):
        return tuple(qubit for part in (left, right) for qubit in (part if isinstance(part, tuple) else [part]))
    if all(isinstance(part, Bits) or (isinstance(part, Cell) and part.type == BIT) for part in (left, right)):
        return Bits(cells_of([left, right]))
    if type(left) is type(right) is list:
        return left + right
    raise MBQCError("'++' joins qubits to qubits, bits to bits, or arrays to arrays.")
