"""The list of edges in a saved pattern, written and read with no Python object for each edge."""

from __future__ import annotations

from typing import Any

import numpy as np

from mbqc_compile.support.arrays import Array
from mbqc_compile.support.files import parse_json
from mbqc_compile.support.garbage import collection_paused

_OPENING, _CLOSING = '\n"edges": [', "],\n"
_EDGES_PER_PIECE = 1 << 16
_DROP_DIGITS, _DROP_BRACKETS = str.maketrans("", "", "0123456789"), str.maketrans("", "", "[]")


def write_edges(edges: Array, weights: Array) -> str:
    """Compact JSON for the list of [u, v, weight]."""
    pieces = []
    for start in range(0, len(edges), _EDGES_PER_PIECE):
        triples = np.column_stack([part[start : start + _EDGES_PER_PIECE] for part in (edges, weights)])
        pieces.append(("[%d,%d,%d]," * len(triples))[:-1] % tuple(triples.ravel().tolist()))
    return f"[{','.join(pieces)}]"


def _read_edges(text: str) -> Array | None:
    """What `write_edges` put between the outer brackets, or None for any other text."""
    count = text.count("[")
    if not count or text.translate(_DROP_DIGITS) != ("[,,]," * count)[:-1] or text.count("],[") != count - 1:
        return None
    if text[0] + text[-1] != "[]" or any(gap in text for gap in ("[,", ",,", ",]")):
        return None
    return np.fromstring(text.translate(_DROP_BRACKETS), np.int64, sep=",").reshape(count, 3)


def parse_with_edges(text: str, name: str) -> Any:
    """Any JSON. Edges that are laid out as `save` writes them come as an array."""
    start = text.find(_OPENING) + len(_OPENING)
    stop = text.find(_CLOSING, start)
    with collection_paused():
        if start >= len(_OPENING) and stop > 0 and (edges := _read_edges(text[start:stop])) is not None:
            content = parse_json(text[:start] + text[stop:], name)
            if isinstance(content, dict) and content.get("edges") == [] and text.count('"edges"') == 1:
                return content | {"edges": edges}
        return parse_json(text, name)
