"""Questions about a syntax tree that need no evaluation."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from openqasm import ast

_CONDITIONAL = (ast.If, ast.Switch, ast.While, ast.For)
JUMPS = (ast.Break, ast.Continue, ast.Return, ast.End)


def walk(tree: Any, skip: tuple[type, ...] = ()) -> Iterator[Any]:
    """The nodes of a tree or a list of trees, in no order, less the kinds in `skip`. A long sum needs no recursion."""
    stack = [tree]
    while stack:
        if isinstance(item := stack.pop(), list):
            stack += item
        elif isinstance(item, ast.Node) and not isinstance(item, skip):
            yield item
            stack += vars(item).values()


def contains(tree: Any, *kinds: type) -> bool:
    return any(isinstance(node, kinds) for node in walk(tree))


def names_in(tree: Any) -> set[str]:
    return {node.name for node in walk(tree) if isinstance(node, ast.Identifier)}


def called_names(tree: Any, skip: tuple[type, ...] = ()) -> list[str]:
    return [
        node.name.name
        for node in walk(tree, skip)
        if isinstance(node, ast.GateCall | ast.FunctionCall | ast.QuantumCall)
    ]


def certain_cost(body: list[ast.Statement], cost_of: Callable[[str], int]) -> int:
    """The fewest gates that a run of the body counts as. An empty run counts as one, since it takes time too."""
    total = 0
    for node in body:
        total += sum(map(cost_of, called_names(node, _CONDITIONAL)))
        if contains(node, *JUMPS):
            break
    return max(1, total)
