"""The public view of the compensating map."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.algebra.weyl import Weyl
from mbqc_compile.model.compensation import compensation
from mbqc_compile.model.schedule import order_by_dependency
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError


@dataclass(frozen=True, eq=False)
class Byproducts:
    """The map Θ. Outcomes p at `vertices` leave z(z·p) x(x·p) on the outputs; its inverse corrects them."""

    d: int
    vertices: tuple[Hashable, ...]
    x: Array
    z: Array

    @property
    def matrix(self) -> Array:
        """Θ, with the momentum rows above the position rows and a column for each of `vertices`."""
        return np.vstack([self.z, self.x]).astype(np.int64)

    def __call__(self, outcomes: Any) -> Weyl:
        """The byproduct for outcomes in the order of `vertices`, or for a dict of those that are not 0."""
        p = field.mod(outcome_vector(outcomes, self.vertices), self.d)
        return Weyl(field.matmul(self.z, p, self.d), field.matmul(self.x, p, self.d), self.d)


def outcome_vector(outcomes: Any, vertices: tuple[Hashable, ...]) -> Array:
    if isinstance(outcomes, Mapping):
        for vertex in outcomes.keys() - set(vertices):
            raise MBQCError(f"Vertex {vertex!r} has no outcome to compensate. Leave it out.")
        outcomes = [outcomes.get(vertex, 0) for vertex in vertices]
    vector = field.integers(outcomes, "The outcomes")
    if vector.shape != (len(vertices),):
        raise MBQCError(f"Give {len(vertices)} outcomes, one for each measured vertex, the inputs included.")
    return vector


def byproducts_of(scheme: Scheme) -> Byproducts:
    table = compensation(scheme)
    order_by_dependency(scheme)  # raises if the bases depend on each other in a cycle
    outputs = len(scheme.outputs)
    return Byproducts(scheme.d, scheme.names(table.measured), table.x[:outputs], table.z[:outputs])
