"""The exceptions that the package raises, and the argument checks that several modules share."""

from __future__ import annotations

import importlib
import numbers
from collections.abc import Collection, Hashable, Iterable
from itertools import islice
from types import ModuleType


class MBQCError(Exception):
    """Base of every error that the package raises. Its message names what is at fault, and the remedy.

    >>> import mbqc_compile as mbqc
    >>> try:
    ...     mbqc.PlaneBasis("AB", 0.3)
    ... except mbqc.MBQCError as error:
    ...     print(error)
    Unknown plane 'AB'. Use one of 'XY', 'XZ', 'YZ'.
    """


class LimitError(MBQCError):
    """The input is past one of the limits that `mbqc_compile.limits` sets.

    >>> import mbqc_compile as mbqc
    >>> with mbqc.limits(sites=10):
    ...     mbqc.measured_lattice(4, 4, {})  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    mbqc_compile.support.errors.LimitError: A lattice of 4 × 4 ...
    """


class NotBasicError(MBQCError):
    """No Weyl operator compensates the outcomes.

    Attributes:
        vertices: The measured vertices at fault: the support of a kernel vector.
        reads_input: Whether their outcomes tell something of the input. If not, one is fixed by the others.

    >>> import mbqc_compile as mbqc
    >>> try:
    ...     mbqc.Graph.from_edges([("in", "a"), ("in", "out")], inputs=["in"], outputs=["out"]).check_basic()
    ... except mbqc.NotBasicError as error:
    ...     print(error.vertices, error.reads_input)
    ('a',) True
    """

    def __init__(self, vertices: tuple[Hashable, ...], reads_input: bool) -> None:
        super().__init__(vertices, reads_input)
        self.vertices = vertices
        self.reads_input = reads_input

    def __str__(self) -> str:
        if self.reads_input:
            effect = "reads the input. Join them to an output, or change one of their bases"
        else:
            effect = "has an outcome that is fixed by the others. Delete one of them, or change its basis"
        return f"The graph is not basic: measuring the vertices [{listing(self.vertices)}] {effect}."


def listing(items: Iterable[object], most: int = 20) -> str:
    """The first few items, for a message."""
    shown = [repr(item) for item in islice(items, most + 1)]
    return ", ".join(shown[:most] + ["..."] * (len(shown) > most))


def check_choice(name: str, value: object, choices: Collection[object]) -> None:
    if not any(isinstance(value, str | numbers.Integral) and value == choice for choice in choices):
        raise MBQCError(f"Unknown {name} {value!r}. Use one of {listing(choices)}.")


def check_integer(name: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise MBQCError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def import_extra(module: str, extra: str) -> ModuleType:
    """Import a package that an optional extra provides, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MBQCError(
            f"{module} is missing. Install the '{extra}' extra, mbqc-compile[{extra}]: "
            f'in the project\'s folder, run pip install ".[{extra}]"'
        ) from error
