"""The saved pattern, as docs/files.md describes it. Loading validates all and evaluates nothing."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Hashable
from dataclasses import replace
from itertools import chain, combinations
from typing import Any, TypeVar

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.model import document
from mbqc_compile.model.angles import UNARY, Angle, Condition, Expression, Rotation, Symbol
from mbqc_compile.model.document import fail, integer, integers, items, members, real, text, within
from mbqc_compile.model.edge_text import write_edges
from mbqc_compile.model.foliation import NO_QUBIT, Coordinates, Foliation
from mbqc_compile.model.gate_names import named_word, parse_word
from mbqc_compile.model.network import Network
from mbqc_compile.model.scheme import Z_BASIS, Scheme
from mbqc_compile.model.timeline import timeline
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import LimitError, MBQCError
from mbqc_compile.support.garbage import collection_paused
from mbqc_compile.support.limits import enforce

FORMAT = "mbqc-compile/pattern"
# Only a foliated pattern takes the later version, so that earlier releases can open any other.
PLAIN_VERSION, FOLIATED_VERSION = 1, 2
MOST_CUBES = 1024

Item = TypeVar("Item")

_FIELDS = (
    *("format", "version", "d", "vertices", "labels", "lattice_rows", "inputs", "outputs", "records"),
    *("edges", "self_links", "bases", "rotations", "gates", "parameters", "readout"),
)
_FOLIATED_FIELDS = ("qubits", "qubit_coordinates", "detector_coordinates")
_ROTATION_FIELDS = ("vertex", "half_turns", "terms", "condition")


@collection_paused()
def dumps(scheme: Scheme) -> str:
    network, words = scheme.network, {gate: named_word(gate, scheme.d) for gate in set(scheme.gates)}
    rotations = [
        {"vertex": vertex, "half_turns": angle.half_turns, "terms": angle.terms, "condition": condition}
        for vertex, (angle, condition) in zip(scheme.rotated.tolist(), scheme.rotations)
    ]
    content = {
        "format": FORMAT,
        "version": PLAIN_VERSION,
        "d": scheme.d,
        "vertices": scheme.size,
        "labels": None if scheme.labels is None else [_plain_label(label) for label in scheme.labels],
        "lattice_rows": scheme.lattice_rows,
        "inputs": scheme.inputs.tolist(),
        "outputs": scheme.outputs.tolist(),
        "records": scheme.recorded.tolist(),
        "self_links": network.loops.tolist(),
        "bases": scheme.bases.tolist(),
        "rotations": rotations,
        "gates": list(map(words.__getitem__, scheme.gates)),
        "parameters": [symbol._asdict() for symbol in scheme.symbols],
        "readout": document.write_readout(scheme.readout),
    }
    edges, names = network.edges, list(_FIELDS)
    if (foliation := scheme.foliation) is not None:
        values = foliation.qubits.tolist(), foliation.qubit_coordinates, foliation.detector_coordinates
        content |= dict(zip(_FOLIATED_FIELDS, values), version=FOLIATED_VERSION)
        edges, names = foliation.edges, [*_FIELDS, *_FOLIATED_FIELDS]
    texts = {name: json.dumps(value, separators=(",", ":")) for name, value in content.items()}
    texts["edges"] = write_edges(edges, network.weights)
    pieces = [piece for name in names for piece in (f'\n"{name}": ', texts[name], ",")]
    return "".join(["{", *pieces[:-1], "\n}\n"])


def _plain_label(label: Any) -> Any:
    if isinstance(label, tuple):
        return [_plain_label(part) for part in label]
    value = label.item() if isinstance(label, np.generic) else label
    if type(value) not in (str, int) and not (type(value) is float and abs(value) < 1e300):
        raise MBQCError(f"The label {label!r} cannot be saved. Use strings, numbers or tuples of them.")
    return value


@collection_paused()
def from_document(content: Any, name: str) -> Scheme:
    try:
        return _read(content)
    except LimitError:
        raise
    except RecursionError:
        raise LimitError(f"{name} is nested too deeply for Python. Flatten its labels and angles.") from None
    except MBQCError as error:
        raise MBQCError(f"{name} is not a valid saved pattern: {str(error).rstrip('.')}.") from None


def _read(content: Any) -> Scheme:
    document.check_header(content, FORMAT, FOLIATED_VERSION)
    is_foliated = content["version"] == FOLIATED_VERSION
    members(content, "pattern", _FIELDS + _FOLIATED_FIELDS * is_foliated)
    d = field.check_prime(content["d"])
    size = integer(content["vertices"], "vertices", 0, 2**31)
    enforce("sites", size, "The saved pattern")
    network, listed_edges = _network(content, size, d)
    symbols = tuple(_symbol(item) for item in items(content["parameters"], "parameters"))
    names = {symbol.name for symbol in symbols}
    inputs, outputs, records = (integers(content[key], key, 0, size) for key in ("inputs", "outputs", "records"))
    listed = [members(item, "rotations", _ROTATION_FIELDS) for item in items(content["rotations"], "rotations")]
    rotations = _each_once([item[1:] for item in listed], lambda item: _rotation(item, len(records), names))
    ends = np.concatenate([outputs, records, integers([item[0] for item in listed], "vertex", 0, size)])
    bases = integers(content["bases"], "bases", Z_BASIS, field.phase_order(d), size)
    if _repeats(inputs) or _repeats(ends):
        raise MBQCError("a vertex has two roles among the inputs, outputs, records and rotations")
    if len(names) < len(symbols):
        fail("parameters", "a list with different names")
    if bases[ends].any():
        fail("bases", "0 at outputs, records and rotations")
    if rotations and d != 2:
        fail("rotations", "empty unless d is 2")
    rows = integer(content["lattice_rows"], "lattice_rows", 0, size + 1)
    if rows and network != Network.lattice(rows, size // rows, d):
        fail("lattice_rows", "0 unless the edges are those of a full rectangle with that many rows")
    scheme = Scheme(
        network,
        inputs,
        ends,
        bases,
        _each_once(items(content["gates"], "gates", len(ends)), lambda word: parse_word(items(word, "gates"), d)),
        len(records),
        rotations,
        document.read_readout(content["readout"], len(outputs) + len(records), d),
        symbols,
        _labels(content["labels"], size),
        rows,
    )
    return _foliated(scheme, listed_edges, content) if is_foliated else scheme


def _foliated(scheme: Scheme, edges: Array, content: dict[str, Any]) -> Scheme:
    qubits = integers(content["qubits"], "qubits", NO_QUBIT, 2**31, scheme.size)
    of_qubits, of_detectors = (_coordinates(content[name], name) for name in _FOLIATED_FIELDS[1:])
    if len(of_detectors) not in (0, len(scheme.readout.detectors)):
        fail("detector_coordinates", "empty, or a list for each detector")
    scheme = replace(scheme, foliation=Foliation(edges, qubits, of_qubits, of_detectors))
    if timeline(scheme) is None:
        fail("edges", "in an order of time, in which each vertex of a wire ends with the first edge of the next")
    return scheme


def _coordinates(value: Any, where: str) -> tuple[Coordinates, ...]:
    return tuple(tuple(real(number, where) for number in items(point, where)) for point in items(value, where))


def _each_once(values: list[Any], read: Callable[[Any], Item]) -> tuple[Item, ...]:
    """Read each of the values, of which few tend to differ."""
    keys = list(map(repr, values))
    found = {key: read(value) for key, value in dict(zip(keys, values)).items()}
    return tuple(map(found.__getitem__, keys))


def _repeats(values: Array) -> bool:
    return len(np.unique(values)) < len(values)


def _network(content: dict[str, Any], size: int, d: int) -> tuple[Network, Array]:
    """The graph, and its edges in the order of the file."""
    loops = integers(content["self_links"], "self_links", 0, field.phase_order(d), size)
    triples = content["edges"]
    if not isinstance(triples, np.ndarray):
        numbers = chain.from_iterable(items(edge, "edges", 3) for edge in items(triples, "edges"))
        triples = integers(list(numbers), "edges", 0, max(size, d)).reshape(-1, 3)
    u, v, weights = within(triples[:, 0], "edges", 0, size), within(triples[:, 1], "edges", 0, size), triples[:, 2]
    within(weights, "edges", 1, d)
    keys = u * size + v
    order: Array | slice = slice(None) if (keys[1:] > keys[:-1]).all() else np.argsort(keys)
    if (u >= v).any() or not np.diff(keys[order]).all():
        fail("edges", "a list of different [u, v, weight] with u < v")
    return Network(d, triples[order, :2], weights[order], loops), triples[:, :2]


def _labels(value: Any, size: int) -> tuple[Hashable, ...] | None:
    def label(item: Any, depth: int) -> Hashable:
        if isinstance(item, list):
            enforce("nesting", depth, "A label")
            return tuple(label(part, depth + 1) for part in item)
        return item if type(item) in (str, int) else real(item, "labels")

    if value is None:
        return None
    labels = tuple(label(item, 1) for item in items(value, "labels", size))
    if len(set(labels)) < size:
        fail("labels", "a list without repeats")
    return labels


def _symbol(value: Any) -> Symbol:
    name, uuid, length = members(value, "parameters", Symbol._fields)
    if uuid is not None and not re.fullmatch("[0-9a-f]{32}", text(uuid, "uuid")):
        fail("uuid", "null or 32 hexadecimal digits")
    if length is not None:
        enforce("bits", integer(length, "vector_length", 1, 2**31), "A vector of parameters")
        element = re.fullmatch(r"(?s).*\[([0-9]{1,9})\]", text(name, "name"))
        if uuid is None or element is None or int(element[1]) >= length:
            fail("vector_length", "null unless the name is that of a vector's element, such as v[0]")
    return Symbol(text(name, "name"), uuid, length)


def _rotation(fields: list[Any], records: int, names: set[str]) -> Rotation:
    turns, terms, condition = fields
    pairs = [items(term, "terms", 2) for term in items(terms, "terms")]
    angle = Angle(real(turns, "half_turns"), tuple((_expression(e, names, 1), real(c, "terms")) for e, c in pairs))
    return Rotation(angle, _condition(condition, records))


def _expression(value: Any, names: set[str], depth: int) -> Expression:
    enforce("nesting", depth, "A symbolic angle")
    head, *arguments = items(value, "terms") or [None]
    if head == "number" and len(arguments) == 1:
        return head, real(arguments[0], "terms")
    if head == "symbol" and len(arguments) == 1 and text(arguments[0], "terms") in names:
        return head, arguments[0]
    arity = {
        "add": max(1, len(arguments)),
        "mul": max(1, len(arguments)),
        "pow": 2,
        **dict.fromkeys(UNARY, 1),
    }
    if arity.get(text(head, "terms")) != len(arguments):
        fail("terms", "made of numbers, listed parameters and known functions")
    return (head, *(_expression(argument, names, depth + 1) for argument in arguments))


def _condition(value: Any, records: int) -> Condition:
    cubes = []
    for cube in items(value, "condition"):
        pairs = [items(pair, "condition", 2) for pair in items(cube, "condition")]
        cubes.append({integer(k, "condition", 0, records): integer(v, "condition", 0, 2) for k, v in pairs})
        if len(cubes[-1]) < len(pairs):
            fail("condition", "made of cubes that name a record once")
    if not 0 < len(cubes) <= MOST_CUBES or any(
        all(second.get(k, v) == v for k, v in first.items()) for first, second in combinations(cubes, 2)
    ):
        fail("condition", f"a list of 1 to {MOST_CUBES} cubes that exclude each other")
    return tuple(tuple(cube.items()) for cube in cubes)
