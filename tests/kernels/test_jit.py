import gc
import sys
from typing import NamedTuple

import numpy as np
import pytest

from mbqc_compile.kernels.jit import Kernel, inlined, kernel, lowest_bit, popcount, scalar_kernel


@inlined
def scrambled(value):
    return (value ^ value >> 31) * 0x2545F4914F6CDD1D


@kernel
def doubled(values):
    return 2 * values


@kernel
def scramble(values, results):
    for k in range(len(values)):
        results[k] = scrambled(values[k])


@kernel
def scramble_doubles(values, results):
    scramble(doubled(values), results)
    return results[1:]


def test_words_wrap_around_and_kernels_that_own_memory_call_those_that_do_not():
    values, results = np.array([3, -5, 1 << 61]), np.zeros(3, np.int64)
    expected = [((v ^ v >> 31) * 0x2545F4914F6CDD1D + 2**63) % 2**64 - 2**63 for v in (6, -10, 1 << 62)]
    references = sys.getrefcount(values), sys.getrefcount(results)
    assert scramble_doubles(values, results).tolist() == expected[1:]
    scramble(values * 2, results)
    assert results.tolist() == expected
    assert references == (sys.getrefcount(values), sys.getrefcount(results))
    assert gc.isenabled()


@scalar_kernel
def copy_entries(source, target, places):
    for k in range(len(places)):
        i, j = places[k, 0], places[k, 1]
        target[i, j, -1] = source[j, i] + source[np.uint64(1), 0]


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize(("index", "entry"), [(np.int8, np.float32), (np.int64, np.int16), (np.uint8, np.complex128)])
def test_indexing_agrees_with_numpy(order, index, entry):
    places = np.array([(0, 0), (2, 4), (1, 3)] + [(-1, -5), (-3, 2)] * (index != np.uint8), index)
    source = np.arange(15, dtype=np.uint8).reshape(5, 3).copy(order)
    found, expected = (np.zeros((3, 5, 2), entry, order) for _ in range(2))
    copy_entries(source, found, places)
    expected[*places.T, -1] = source[*places.T[::-1]] + source[1, 0]
    assert np.array_equal(found, expected)


@kernel
def visit(start, stop, step, seen):
    for k in range(start, stop):
        seen[0, k] += 1
    for k in range(start, stop, step):
        for _ in range(k):
            seen[1, k] += 1
    for k in range(start, stop, step) if step < 0 else range(stop):
        seen[0, k] += 10


@pytest.mark.parametrize("bounds", [(0, 5, 1), (-3, 4, 2), (4, 4, 1), (6, -2, -3), (6, 2, 1), (2, 6, -1)])
def test_ranges_agree_with_python(bounds):
    found, expected = np.zeros((2, 2, 12), int)
    visit(*bounds, found)
    visit.__wrapped__(*bounds, expected)
    assert np.array_equal(found, expected)


def test_the_lowest_bit():
    assert [lowest_bit(np.uint64(word)) for word in (1, 12, 1 << 63, 0)] == [0, 2, 63, 64]


class Limits(NamedTuple):
    least: int
    most: int


class Tally(NamedTuple):
    is_on: bool
    counts: np.ndarray
    limits: Limits
    weight: float


@inlined
def clipped(limits, value):
    least, _ = limits
    return max(least, min(value, limits.most))


@kernel
def count(tally, value):
    if tally.is_on:
        tally.counts[clipped(tally.limits, value)] += tally.weight
    return tally.limits


@kernel
def count_in_turn(first, second, values):
    for value in values:
        limits = first.limits
        first, second = second, first
        count(first, clipped(limits, value))
        count(Tally(True, second.counts, Limits(0, value), 0.25), count(second, value).most)


@kernel
def count_with_a_copy(tally, values):
    copy = Tally(True, tally.counts.copy(), Limits(2, 3), 3.0)
    count_in_turn(tally, copy, values)
    return copy


@kernel
def counts_of_a_copy(tally, values):
    return count_with_a_copy(tally, values).counts


def test_named_tuples_are_nested_rebound_made_and_returned_as_in_python(monkeypatch):
    found, expected = (Tally(True, np.zeros(6), Limits(1, 4), 0.5) for _ in range(2))
    values, references = np.array([0, 5, 2, 3, 1]), sys.getrefcount(found.counts)
    copy = counts_of_a_copy(found, values)
    after = sys.getrefcount(found.counts)
    monkeypatch.setattr(Kernel, "__call__", lambda self, *arguments: self.__wrapped__(*arguments))
    assert copy.tolist() == counts_of_a_copy(expected, values).tolist()
    assert found.counts.tolist() == expected.counts.tolist() and found.counts.any() and after == references


@kernel
def add_up(small, results):
    results[0] = small[0] + small[1]
    small[2] = small[0] * small[1]
    return popcount(-small[0])


def test_arithmetic_has_64_bits_whatever_the_array_holds():
    small, results = np.array([100, 101, 0], np.int8), np.zeros(1, int)
    ones = add_up(small, results)
    assert (results[0], small[2], ones, type(ones)) == (201, 10100 % 256, (2**64 - 100).bit_count(), int)
