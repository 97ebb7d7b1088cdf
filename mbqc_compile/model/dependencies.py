"""Which outcomes each vertex waits for."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from mbqc_compile.model.compensation import compensation
from mbqc_compile.model.schedule import order_by_dependency
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import LimitError, MBQCError


class Domains(NamedTuple):
    """The vertices whose outcomes decide an X correction, and those that decide a Z correction."""

    x: frozenset[Hashable] = frozenset()
    z: frozenset[Hashable] = frozenset()


class Dependencies(Mapping[Hashable, Domains]):
    """A read-only dict from every vertex to its domains. Each is listed when asked for, since all can be many."""

    def __init__(self, scheme: Scheme) -> None:
        self._scheme, self._table = scheme, compensation(scheme)

    def _domain(self, row: Array) -> frozenset[Hashable]:
        return frozenset(self._scheme.names(self._table.measured[np.flatnonzero(row)]))

    def __getitem__(self, vertex: Hashable) -> Domains:
        try:
            end = int(self._scheme.end_of[self._scheme.number(vertex)])
        except MBQCError:
            raise KeyError(vertex) from None
        if end < 0:
            return Domains()
        shifts = self._domain(self._table.x[end])
        if end < len(self._scheme.outputs):
            return Domains(shifts, self._domain(self._table.z[end]))
        # The gate of a measured end is part of its basis, so the X after it is pulled back through it.
        gate = self._scheme.gates[end]
        return Domains(shifts if gate.xx else frozenset(), shifts if gate.xz else frozenset())

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._scheme.names(range(self._scheme.size)))

    def __len__(self) -> int:
        return self._scheme.size

    def __repr__(self) -> str:
        return repr(dict(self))


@contextmanager
def naming_vertices_of(scheme: Scheme) -> Iterator[None]:
    """Work on a reduced copy meets a missing flow at other vertices. Report it at those of `scheme` instead."""
    try:
        yield
    except LimitError:
        raise
    except MBQCError:
        try:
            compensation(scheme)
            order_by_dependency(scheme)
        except MBQCError as reason:
            raise reason from None
        raise
