"""Qiskit's classical expressions as OpenQASM 3, and as nested tests of single bits, which every reader takes."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from qiskit.circuit import ClassicalRegister, Clbit
from qiskit.circuit.classical import expr, types

from mbqc_compile.support.errors import MBQCError

_OPERATORS: dict[str, tuple[str, Callable[[int, int], int]]] = {
    "BIT_AND": ("&", operator.and_),
    "BIT_OR": ("|", operator.or_),
    "BIT_XOR": ("^", operator.xor),
    "LOGIC_AND": ("&&", operator.and_),
    "LOGIC_OR": ("||", operator.or_),
    "EQUAL": ("==", operator.eq),
    "NOT_EQUAL": ("!=", operator.ne),
    "LESS": ("<", operator.lt),
    "LESS_EQUAL": ("<=", operator.le),
    "GREATER": (">", operator.gt),
    "GREATER_EQUAL": (">=", operator.ge),
    "SHIFT_LEFT": ("<<", lambda value, places: value << min(places, 1 << 16)),
    "SHIFT_RIGHT": (">>", operator.rshift),
    "ADD": ("+", operator.add),
    "SUB": ("-", operator.sub),
    "MUL": ("*", operator.mul),
    "DIV": ("/", lambda value, divisor: value // divisor if divisor else 0),
}
_MAY_OVERFLOW = ("SHIFT_LEFT", "ADD", "SUB", "MUL")
_MOST_TESTS = 64
_MOST_TRIES = 1024


class BitTest(NamedTuple):
    """A decision on one bit. Each side is another test, or the condition's value."""

    bit: Clbit
    if_set: BitTest | bool
    if_clear: BitTest | bool


def type_text(of: types.Type) -> str:
    if isinstance(of, types.Uint):
        return f"uint[{of.width}]"
    return {types.Bool: "bool", types.Float: "float[64]", types.Duration: "duration"}[type(of)]


def bits_of(node: expr.Expr) -> list[Clbit] | None:
    """The bits that it reads, or None if it reads a variable too."""
    read = [leaf.var for leaf in expr.iter_vars(node)]
    if not all(isinstance(part, Clbit | ClassicalRegister) for part in read):
        return None
    return list(dict.fromkeys(bit for part in read for bit in ([part] if isinstance(part, Clbit) else part)))


def parity_bits(node: Any) -> list[Clbit] | None:
    """The bits whose sum it is, or None if it is anything else."""
    if isinstance(node, expr.Var):
        return [node.var] if isinstance(node.var, Clbit) else None
    if not isinstance(node, expr.Binary) or node.op.name != "BIT_XOR":
        return None
    left, right = parity_bits(node.left), parity_bits(node.right)
    return left + right if left and right else None


def _value(node: Any, known: Mapping[Clbit, int]) -> int | None:
    """None if it may still depend on a bit that is not known."""
    if not isinstance(node.type, types.Bool | types.Uint):
        return None
    mask = (1 << getattr(node.type, "width", 1)) - 1
    if isinstance(node, expr.Value):
        return int(node.value)
    if isinstance(node, expr.Var):
        bits = [node.var] if isinstance(node.var, Clbit) else node.var
        return sum(known[bit] << k for k, bit in enumerate(bits)) if all(bit in known for bit in bits) else None
    if isinstance(node, expr.Cast | expr.Unary):
        if (operand := _value(node.operand, known)) is None:
            return None
        if isinstance(node, expr.Unary):
            return (~operand if node.op.name.endswith("NOT") else -operand) & mask
        return int(operand != 0) if isinstance(node.type, types.Bool) else operand & mask
    if isinstance(node, expr.Index):
        name, left, right = "SHIFT_RIGHT", _value(node.target, known), _value(node.index, known)
    else:
        name, left, right = node.op.name, _value(node.left, known), _value(node.right, known)
    if left is not None and right is not None:
        return _OPERATORS[name][1](left, right) & mask
    if name.endswith("_AND") and 0 in (left, right):
        return 0
    return mask if name.endswith("_OR") and mask in (left, right) else None


class _NoSmallTreeError(Exception):
    pass


def _size(tree: BitTest | bool) -> int:
    return 0 if isinstance(tree, bool) else 1 + _size(tree.if_set) + _size(tree.if_clear)


def decision_tree(condition: expr.Expr) -> BitTest | bool | None:
    """None if the condition reads a variable, or needs too many tests."""
    bits, tries = bits_of(condition), iter(range(_MOST_TRIES))
    if bits is None:
        return None

    def decide(known: dict[Clbit, int]) -> BitTest | bool:
        if (value := _value(condition, known)) is not None:
            return bool(value)
        if len(known) == min(len(bits), _MOST_TESTS) or next(tries, None) is None:
            raise _NoSmallTreeError
        bit = bits[len(known)]
        if_set, if_clear = decide({**known, bit: 1}), decide({**known, bit: 0})
        return if_set if if_set == if_clear else BitTest(bit, if_set, if_clear)

    try:
        tree = decide({})
    except _NoSmallTreeError:
        return None
    return tree if _size(tree) <= _MOST_TESTS else None


def expression_text(node: Any, name_of: Callable[[Any], str]) -> str:
    """Text that needs no brackets as an operand. `name_of` spells a bit, a register or a variable."""

    def text(part: Any) -> str:
        return expression_text(part, name_of)

    if isinstance(node, expr.Var):
        name = name_of(node if node.standalone else node.var)
        return f"{type_text(node.type)}({name})" if isinstance(node.var, ClassicalRegister) else name
    if isinstance(node, expr.Value) and not isinstance(node.type, types.Duration):
        return str(bool(node.value)).lower() if isinstance(node.type, types.Bool) else repr(node.value)
    if isinstance(node, expr.Cast):
        return f"{type_text(node.type)}({text(node.operand)})"
    if isinstance(node, expr.Index):
        return f"{place_text(node.target, name_of)}[{text(node.index)}]"
    if isinstance(node, expr.Unary):
        is_logic = isinstance(node.type, types.Bool)
        return f"({'!' if is_logic else '~' if node.op.name == 'BIT_NOT' else '-'}{text(node.operand)})"
    if not isinstance(node, expr.Binary):
        raise MBQCError(f"The expression {node} is not written as OpenQASM. Write a .qpy file.")
    cast = type_text(node.type) if node.op.name in _MAY_OVERFLOW and isinstance(node.type, types.Uint) else ""
    return f"{cast}({text(node.left)} {_OPERATORS[node.op.name][0]} {text(node.right)})"


def place_text(node: Any, name_of: Callable[[Any], str]) -> str:
    """The same for what is assigned to or indexed, where a register stays bits."""
    is_register = isinstance(node, expr.Var) and not node.standalone
    return name_of(node.var) if is_register else expression_text(node, name_of)
