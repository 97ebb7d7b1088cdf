"""Open a command's files, with the values that --bind gives their parameters."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import mbqc_compile as mbqc
from mbqc_compile.cli.app import is_same_file, keep_input
from mbqc_compile.frontend.source_file import SourceFile
from mbqc_compile.support.errors import MBQCError, listing
from mbqc_compile.support.files import display_name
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


def _with_values(file: SourceFile, values: dict[str, float]) -> SourceFile:
    """An input stays declared until all of it is bound."""
    if not values:
        return file
    content = _bound(file.content, values)
    left = {name.partition("[")[0] for name in _parameter_names(content)}
    gone = {name.partition("[")[0] for name in values} - left
    inputs = [each for each in file.inputs if each.name not in values and each.name not in gone]
    return replace(file, content=content, inputs=inputs)


def opened_files(bind: list[str] | None, *paths: str, output: Path | None = None) -> list[SourceFile]:
    """Each bound name must be a parameter of one of the files, and `output` must be none that they read."""
    from mbqc_compile.frontend.loading import load_source

    values = _values(bind or [])
    for path in paths:
        keep_input(path, output)
    report(0, 0, "Reading")
    files = [load_source(path) for path in paths]
    report(0, 0, "Working")
    for path, file in zip(paths, files):
        if any(is_same_file(included, output) for included in file.included):
            raise MBQCError(f"{output} is included by {display_name(path)}. Choose another output.")
    if not values:
        return files
    names = [_parameter_names(file.content) for file in files]
    known = set[str]().union(*names)
    if unknown := values.keys() - known:
        there = f"The parameters are {listing(sorted(known))}" if known else "There are none, so leave --bind out"
        of = f" of {paths[0]}" if paths else ""
        raise MBQCError(f"--bind names {listing(sorted(unknown))}, which is no parameter{of}. {there}.")
    return [_with_values(file, {name: values[name] for name in own & values.keys()}) for file, own in zip(files, names)]


def opened(bind: list[str] | None, *paths: str | None) -> list[Any]:
    """The circuit or pattern in each file, and None for None."""
    files = iter(opened_files(bind, *(path for path in paths if path is not None)))
    return [None if path is None else next(files).content for path in paths]
