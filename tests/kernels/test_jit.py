import gc
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from mbqc_compile.kernels.compiling import NOTICE
from mbqc_compile.kernels.jit import inlined, kernel, lowest_bit, scalar_kernel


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


def run(script):
    environment = {**os.environ, "NUMBA_CACHE_DIR": "cache"}
    done = subprocess.run([sys.executable, "-B", "-c", script], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout, done.stderr


@pytest.mark.slow
def test_a_change_to_a_callee_in_another_file_is_not_hidden_by_the_cache():
    header = "from mbqc_compile.kernels.jit import kernel\n"
    Path("outer.py").write_text(f"{header}from inner import step\n@kernel\ndef twice(x):\n    return step(step(x))\n")
    for size in (1, 5):
        Path("inner.py").write_text(f"{header}SIZE = {size}\n@kernel\ndef step(x):\n    return x + SIZE\n")
        assert run("from outer import twice; print(twice(0))") == (f"{2 * size}\n", "")


@pytest.mark.slow
def test_the_first_run_says_once_that_it_compiles_and_the_second_gives_the_same_result_in_silence():
    script = """
import mbqc_compile as mbqc
from qiskit import QuantumCircuit, qasm2

circuit = QuantumCircuit(6)
for q in range(12):
    circuit.ccx(q % 6, (q + 1) % 6, (q + 3) % 6)
print(qasm2.dumps(mbqc.optimize(circuit, rotations=True, cost="t")))
"""
    result, messages = run(script)
    assert "cx" in result and messages == f"{NOTICE}\n"
    assert run(script) == (result, "")
