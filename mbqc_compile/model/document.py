"""Checked access to parsed JSON. A fault is reported with the name of the field that has it."""

from __future__ import annotations

import math
from dataclasses import fields
from itertools import chain
from typing import Any, NoReturn

import numpy as np

from mbqc_compile.model.readout import STYLES, UNWRITTEN, Readout
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError, listing
from mbqc_compile.support.limits import enforce


def fail(where: str, expected: str) -> NoReturn:
    raise MBQCError(f"the field '{where}' must be {expected}")


def members(value: Any, where: str, names: tuple[str, ...]) -> list[Any]:
    """The values of an object that has exactly these keys."""
    if not isinstance(value, dict):
        fail(where, "an object")
    if tuple(value) == names:
        return list(value.values())
    if missing := [name for name in names if name not in value]:
        raise MBQCError(f"'{where}' lacks the fields {listing(missing)}")
    if unknown := [name for name in value if name not in names]:
        raise MBQCError(f"'{where}' has the unknown fields {listing(unknown)}")
    return [value[name] for name in names]


def items(value: Any, where: str, length: int | None = None) -> list[Any]:
    if not isinstance(value, list) or length not in (None, len(value)):
        fail(where, "a list" if length is None else f"a list of {length} items")
    return value


def text(value: Any, where: str) -> str:
    if not isinstance(value, str):
        fail(where, "a string")
    return value


def integer(value: Any, where: str, low: int, stop: int) -> int:
    if type(value) is not int or not low <= value < stop:
        fail(where, f"made of whole numbers from {low} to {stop - 1}, not {str(value)[:40]}")
    return value


def real(value: Any, where: str) -> float:
    if type(value) not in (int, float) or not abs(value) < 1e300 or math.isnan(value):
        fail(where, "a finite number")
    return float(value)


def integers(value: Any, where: str, low: int, stop: int, length: int | None = None) -> Array:
    values = items(value, where, length)
    if values and (set(map(type, values)) != {int} or min(values) < low or max(values) >= stop):
        for item in values:
            integer(item, where, low, stop)
    return np.array(values, np.int64)


def within(values: Array, where: str, low: int, stop: int) -> Array:
    for extreme in (values.min(), values.max()) if len(values) else ():
        integer(int(extreme), where, low, stop)
    return values


def check_header(document: Any, kind: str, newest: int) -> None:
    if not isinstance(document, dict) or document.get("format") != kind:
        fail("format", f'"{kind}"')
    if integer(document.get("version"), "version", 1, 2**31) > newest:
        raise MBQCError(
            f"it has format version {document['version']}, and this release reads up to {newest}, so upgrade "
            "mbqc-compile"
        )


def write_readout(readout: Readout) -> dict[str, Any]:
    return {field.name: getattr(readout, field.name) for field in fields(readout) if field.compare}


def read_readout(value: Any, slots: int, d: int) -> Readout:
    names = ("style", "registers", "sources", "flips", "detectors", "observables")
    style, registers, sources, flips, detectors, observables = members(value, "readout", names)
    if style not in STYLES:
        fail("style", f"one of {listing(STYLES)}")
    bits = len(items(sources, "sources"))
    enforce("bits", bits, "The readout")
    pairs = [items(register, "registers", 2) for register in items(registers, "registers")]
    runs = tuple((text(name, "registers"), integer(size, "registers", 0, bits + 1)) for name, size in pairs)
    if sum(size for _, size in runs) != bits:
        fail("registers", f"of sizes that add up to {bits}")

    def groups(lists: Any, where: str) -> tuple[tuple[int, ...], ...]:
        found = tuple(tuple(items(group, where)) for group in items(lists, where))
        integers(list(chain.from_iterable(found)), where, 0, bits)
        return found

    return Readout(
        style,
        runs,
        tuple(integers(sources, "sources", UNWRITTEN, slots).tolist()),
        tuple(integers(flips, "flips", 0, min(d, 2), bits).tolist()),
        groups(detectors, "detectors"),
        groups(observables, "observables"),
    )
