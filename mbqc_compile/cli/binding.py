"""Open a command's files, with the values that --bind gives their parameters."""

from __future__ import annotations

import math
import re
from typing import Any

import mbqc_compile as mbqc
from mbqc_compile.support.errors import MBQCError, listing
from mbqc_compile.support.progress import report
from mbqc_compile.support.sdks import sdk_of

_FACTOR = re.compile(r"(?:^|([*/]))([^*/]*)")


def _number(name: str, text: str) -> float:
    """A product or quotient of numbers and pi."""
    value = 1.0
    try:
        for operator, word in _FACTOR.findall(text.replace(" ", "").replace("π", "pi")):
            factor = math.pi * float(word[:-2] + "1") if word.lstrip("+-") == "pi" else float(word)
            value = value / factor if operator == "/" else value * factor
    except (ValueError, ZeroDivisionError):
        value = math.nan
    if not math.isfinite(value):
        raise MBQCError(f"The value of {name} is {text!r}. Give a number, such as 0.3 or -3*pi/4.")
    return value


def _values(settings: list[str]) -> dict[str, float]:
    values: dict[str, float] = {}
    for setting in (part for listed in settings for part in listed.split(",")):
        name, equals, text = (word.strip() for word in setting.partition("="))
        if not name or not equals:
            raise MBQCError(f"Cannot read --bind {setting}. Write it as --bind theta=0.3.")
        if name in values:
            raise MBQCError(f"--bind gives {name} two values. Keep one.")
        values[name] = _number(name, text)
    return values


def _parameter_names(source: Any) -> set[str]:
    if isinstance(source, mbqc.Pattern):
        return set(source.parameters)
    if sdk_of(source) == "qiskit":
        return {parameter.name for parameter in source.parameters}
    if sdk_of(source) == "cirq":
        from mbqc_compile.frontend.reading import read_unmerged

        # Cirq's own list misses the symbols of some gates.
        return {symbol.name for symbol in read_unmerged(source, drop_noise=True).symbols}
    return set()


def _bound(source: Any, values: dict[str, float]) -> Any:
    if not values:
        return source
    if isinstance(source, mbqc.Pattern):
        return source.bind(values)
    if sdk_of(source) == "qiskit":
        return source.assign_parameters(values)
    import cirq

    return cirq.resolve_parameters(source, values)


def opened(bind: list[str] | None, *files: str | None) -> list[Any]:
    """The circuit or pattern in each file, and None for None. Each bound name must be a parameter of one of them."""
    values = _values(bind or [])
    report(0, 0, "Reading")
    sources = [None if file is None else mbqc.load(file) for file in files]
    report(0, 0, "Working")
    if not values:
        return sources
    names = [_parameter_names(source) for source in sources]
    known = set[str]().union(*names)
    if unknown := values.keys() - known:
        there = f"The parameters are {listing(sorted(known))}" if known else "There are none, so leave --bind out"
        raise MBQCError(f"--bind names {listing(sorted(unknown))}, which is no parameter of {files[0]}. {there}.")
    return [_bound(source, {name: values[name] for name in own & values.keys()}) for source, own in zip(sources, names)]
