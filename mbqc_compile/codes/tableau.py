"""From stabilizer generators to the unitary that encodes: logical operators, then destabilizers."""

from __future__ import annotations

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.algebra.frame import Frame, Paulis, stack
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError


def _named(operators: Paulis, row: int) -> str:
    text = operators.text(row)
    return f"{row} ({text if len(text) <= 60 else text[:57] + '...'})"


def independent_generators(generators: Paulis) -> Paulis:
    """Those that are no product of earlier ones, once all are known to commute and to agree."""
    d = generators.d
    if len(clashes := np.argwhere(generators.commutators(generators))):
        first, second = (_named(generators, row) for row in clashes[0].tolist())
        raise MBQCError(f"The stabilizers {first} and {second} do not commute. Correct or remove one of them.")
    independent = field.independent_columns(generators.vectors.T, d)
    if len(independent) < len(generators):
        relations = field.null_space(generators.vectors.T, d)
        if len(broken := np.flatnonzero(generators.products(relations).phase)):
            names = ", ".join(_named(generators, row) for row in np.flatnonzero(relations[broken[0]])[:20].tolist())
            raise MBQCError(
                f"The stabilizers {names} contradict each other: they multiply to a phase other than 1. "
                "Change the sign of one, or remove it."
            )
    return generators[independent]


def _commutator_map(operators: Paulis) -> Array:
    """The matrix that takes a vector (x|z) to the operators' commutators with it."""
    return np.hstack([operators.z, field.negative(operators.x, operators.d)])


def _operators(vectors: Array, d: int) -> Paulis:
    x, z = np.hsplit(vectors, 2)
    return Paulis.canonical(x, z, d)


def find_logicals(stabilizers: Paulis) -> tuple[Paulis, Paulis]:
    """Logical X and Z, by Gram-Schmidt on the normaliser. For a CSS code they are of X and Z type."""
    d = stabilizers.d
    normaliser = field.null_space(_commutator_map(stabilizers), d)
    spanning = field.independent_columns(np.vstack([stabilizers.vectors, normaliser]).T, d)
    rest = normaliser[spanning[len(stabilizers) :] - len(stabilizers)]
    pairs = np.zeros((2, len(rest) // 2, rest.shape[1]), rest.dtype)
    for k in range(len(rest) // 2):
        pairing = _commutator_map(_operators(rest, d))
        with_x = field.matmul(pairing, rest[0], d)
        partner = int(np.flatnonzero(with_x)[0])
        x, z = rest[0], field.mod(rest[partner].astype(np.int64) * pow(int(with_x[partner]), -1, d), d)
        shift = field.matmul(field.mod(np.column_stack([-with_x, field.matmul(pairing, z, d)]), d), np.array([z, x]), d)
        pairs[:, k], rest = (x, z), np.delete(field.add(rest, shift, d), [0, partner], axis=0)
    return _operators(pairs[0], d), _operators(pairs[1], d)


def check_logicals(stabilizers: Paulis, xs: Paulis, zs: Paulis) -> None:
    k = stabilizers.x.shape[1] - len(stabilizers)
    if len(xs) != k or len(zs) != k:
        raise MBQCError(f"The code has {k} logical qudits, so give {k} logical X and {k} logical Z operators.")
    zero = np.zeros((k, k), int)
    for kind, operators in (("X", xs), ("Z", zs)):
        if len(clashes := np.argwhere(operators.commutators(stabilizers))):
            row, other = clashes[0].tolist()
            raise MBQCError(f"Logical {kind} {_named(operators, row)} does not commute with {stabilizers.text(other)}.")
    for (first, left), (second, right), wanted in (
        (("X", xs), ("X", xs), zero),
        (("Z", zs), ("Z", zs), zero),
        (("Z", zs), ("X", xs), np.eye(k)),
    ):
        if len(clashes := np.argwhere(left.commutators(right) != wanted)):
            row, other = clashes[0].tolist()
            raise MBQCError(
                f"Logical {first} {_named(left, row)} and logical {second} {_named(right, other)} do not commute as "
                f"{first} on qudit {row} and {second} on qudit {other} do. Pair each X with its Z."
            )


def decoding_frame(stabilizers: Paulis, xs: Paulis, zs: Paulis) -> Frame:
    """The unitary that takes the logical operators to the first wires, and each stabilizer to Z on its own."""
    d, count = stabilizers.d, len(stabilizers)
    known = stack(stabilizers, xs, zs)
    solution = field.solve(_commutator_map(known), field.identity(len(known), d)[:, :count], d)
    assert solution is not None, "the operators are independent"
    rough = _operators(solution.T, d)
    # Adding stabilizers makes the destabilizers commute with each other, and changes nothing else.
    shift = field.matmul(np.tril(field.negative(rough.commutators(rough), d)), stabilizers.vectors, d)
    return Frame(stack(xs, _operators(field.add(rough.vectors, shift, d), d), zs, stabilizers))
