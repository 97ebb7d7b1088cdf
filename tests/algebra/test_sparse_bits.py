import numpy as np
import pytest

from mbqc_compile.algebra import gf2, stamped_basis
from mbqc_compile.algebra.sparse_bits import SparseBits


def sparse(matrix):
    return SparseBits.of_packed(gf2.pack(matrix), matrix.shape[1])


def dense(matrix):
    return gf2.unpack(matrix.packed(), matrix.columns)


def random_bits(rows, columns, density, seed=0):
    return (np.random.default_rng(seed).random((rows, columns)) < density).astype(np.uint8)


def rank(matrix):
    basis = []
    for row in (int.from_bytes(np.packbits(row).tobytes()) for row in matrix):
        for other in basis:
            row = min(row, row ^ other)
        basis += [row] * (row > 0)
    return len(basis)


@pytest.mark.parametrize(("shape", "density"), [((0, 3, 5), 1), ((70, 130, 5000), 0.01), ((600, 600, 600), 0.5)])
def test_products_and_transposes(shape, density):
    left, right = random_bits(*shape[:2], density), random_bits(*shape[1:], density, 1)
    assert np.array_equal(dense(sparse(left) @ sparse(right)), left.astype(float) @ right % 2)
    assert np.array_equal(dense(sparse(right).transposed()), right.T)
    assert np.array_equal(dense(sparse(right).beyond_diagonal()), np.triu(right, 1))
    assert np.array_equal(sparse(right).entries()[1], np.nonzero(right)[1])


def test_shortest_spans_keep_the_space_when_room_runs_out(monkeypatch):
    monkeypatch.setattr(stamped_basis, "_LEAST_ROOM", 0)
    matrix = random_bits(150, 192, 0.1)
    found = dense(stamped_basis.shortest_spans(sparse(np.vstack([matrix, matrix[:1] ^ matrix[1:2]]))))
    assert len(found) == rank(matrix) == rank(np.vstack([matrix, found]))
    assert len(set(found.argmax(axis=1))) == len(set(found[:, ::-1].argmax(axis=1))) == len(found)
