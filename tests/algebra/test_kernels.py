import itertools

import numpy as np
import pytest
from oracles import dft, omega, proportional, random_matrix, tau, weyl

import mbqc_compile as mbqc
from mbqc_compile.algebra import field
from mbqc_compile.algebra.symmetric import symmetric_factors


@pytest.mark.parametrize("d", [2, 3, 7, 2**31 - 1])
@pytest.mark.parametrize("shape", [(1, 1), (9, 70), (70, 9), (65, 65)])
def test_elimination_on_matrices_of_known_rank(d, shape):
    rng, rank = np.random.default_rng(d), (min(shape) + 1) // 2
    left = rng.permutation(np.vstack([np.eye(rank, dtype=int), rng.integers(d, size=(shape[0] - rank, rank))]))
    right = rng.permutation(np.vstack([np.eye(rank, dtype=int), rng.integers(d, size=(shape[1] - rank, rank))])).T
    exact = left.astype(object) @ right % d
    matrix = field.matmul(field.mod(left, d), field.mod(right, d), d)
    assert (matrix == exact).all()
    kernel = field.null_space(matrix, d)
    assert (field.rank(matrix, d), field.rank(kernel, d)) == (rank, shape[1] - rank)
    assert not (exact @ kernel.T.astype(object) % d).any()
    assert (exact @ field.solve(matrix, field.mod(left, d), d).astype(object) % d == left).all()


def test_the_product_on_two_threads():
    rng = np.random.default_rng(0)
    left, right = (
        rng.integers(2, size=(2101, 37), dtype=np.uint8),
        rng.integers(2, size=(37, 70), dtype=np.uint8),
    )
    assert (field.matmul(left, right, 2) == left @ right % 2).all()


def test_every_small_matrix_and_many_non_cyclic_ones_are_products_of_symmetric_ones():
    rng = np.random.default_rng(0)
    matrices = [np.reshape(bits, (3, 3)) for bits in itertools.product((0, 1), repeat=9)]
    matrices += [np.kron(np.eye(k, dtype=int), rng.integers(2, size=(4, 4))) for k in (2, 3, 5)]
    matrices += [rng.random((14, 14)) < 0.1 for _ in range(100)]
    for matrix in matrices:
        first, second = symmetric_factors(matrix.astype(np.uint8))
        assert (first == first.T).all() and (second == second.T).all()
        assert (first.astype(int) @ second % 2 == matrix).all()


@pytest.mark.parametrize("d", [2, 3, 5, 7])
def test_weyl_operators_the_shear_and_the_fourier_transform(d):
    rng = np.random.default_rng(d)
    for _ in range(10):
        p, q, other_p, other_q = rng.integers(d, size=(4, 2))
        first, second, dense = mbqc.Weyl(p, q, d), mbqc.Weyl(other_p, other_q, d), weyl(p, q, d)
        assert np.allclose(first.to_matrix(), dense)
        product = dense @ weyl(other_p, other_q, d)
        assert np.allclose((first * second).to_matrix(), product)
        assert np.allclose(product, omega(d) ** -(other_p @ q) * weyl(p + other_p, q + other_q, d))
        assert np.allclose(product, omega(d) ** first.commutator(second) * (second * first).to_matrix())
        assert np.allclose((first**-1).to_matrix(), dense.conj().T)
        gamma = random_matrix(2, d, rng)
        u = mbqc.shear(gamma, d)
        assert np.allclose(np.diag(u), [tau(gamma, x, d) for x in itertools.product(range(d), repeat=2)])
        assert proportional(u @ dense @ u.conj().T, weyl(p + gamma @ q, q, d))
        f, c, inverse = (
            mbqc.fourier([[1, 1], [0, 1]], d),
            np.array([[1, 1], [0, 1]]),
            np.array([[1, -1], [0, 1]]),
        )
        assert proportional(f @ dense @ f.conj().T, weyl(c @ q, -inverse.T @ p, d))
    assert np.allclose(mbqc.fourier([[1]], d), dft(d))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mbqc.Weyl([1], [1], d=6), "prime"),
        (lambda: mbqc.Weyl([1], [1], 3) * mbqc.Weyl([1], [1], 5), "differ in dimension"),
        (lambda: mbqc.fourier([[1, 1], [1, 1]], 3), "singular"),
        (lambda: mbqc.shear([[0, 1], [2, 0]], 3), r"not symmetric: entry \(0, 1\)"),
        (lambda: mbqc.shear([[0.5]], 3), "whole numbers"),
    ],
)
def test_errors(call, message):
    with pytest.raises(mbqc.MBQCError, match=message):
        call()
