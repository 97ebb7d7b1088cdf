"""Which compiler runs, what it leaves behind, and what its cache holds. Most of it shows only in a new process."""

import gc
import os
import subprocess
import sys
import threading
from collections import namedtuple
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba
import numpy as np
import pytest

from mbqc_compile.kernels import compiling, store
from mbqc_compile.kernels.fingerprint import fingerprint
from mbqc_compile.kernels.store import NOTICE

needs_compiler = pytest.mark.skipif(compiling.IS_INTERPRETED, reason="nothing is compiled")
HEADER = "from collections import namedtuple\nimport numpy as np\nfrom mbqc_compile.kernels.jit import kernel\n"
SECOND = "def second(values):\n    return values[1]\n"


def run(script, **variables):
    """What a new process prints, on each stream, with this folder's cache and no mode but the one given."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("NUMBA", "MBQC"))}
    environment = {**inherited, "NUMBA_CACHE_DIR": "cache", **variables}
    done = subprocess.run([sys.executable, "-B", "-c", script], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout, done.stderr


def defined(source, **names):
    """The names of a module with this source, as a new process would have them."""
    path = Path("module.py").resolve()
    path.write_text(HEADER + source)
    namespace = {"__name__": __name__, **names}
    exec(compile(path.read_text(), path, "exec"), namespace)
    return namespace


def was_compiled():
    """Call a kernel anew, and tell whether the cache failed to serve it."""
    second = defined(f"@kernel\n{SECOND}")["second"]
    assert second(np.arange(3, 6)) == 4
    return not second._entry_point.stats.cache_hits


@pytest.fixture
def no_named_folder(monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setenv("XDG_CACHE_HOME", str(Path("home").resolve()))


@needs_compiler
@pytest.mark.parametrize("named", ["", "named"])
@pytest.mark.parametrize("read_only", ["__pycache__", ""], ids=["the package", "everything"])
def test_warmed_kernels_serve_a_read_only_installation(monkeypatch, no_named_folder, read_only, named):
    assert was_compiled()
    # File modes would not stop root.
    monkeypatch.setattr(os, "access", lambda path, _: not str(path).endswith(read_only))
    monkeypatch.setattr(numba.config, "CACHE_DIR", named)
    assert not was_compiled()
    assert sorted(os.listdir()) == ["__pycache__", "module.py"]


@needs_compiler
def test_a_damaged_entry_is_replaced(no_named_folder):
    assert was_compiled()
    (entry,) = Path("__pycache__").iterdir()
    entry.write_bytes(entry.read_bytes()[:500])
    assert [was_compiled(), was_compiled()] == [True, False]


@needs_compiler
@pytest.mark.parametrize("has_hooks", [True, False])
@pytest.mark.parametrize(("setting", "value"), [("CPU_NAME", "another"), ("CPU_FEATURES", "+other"), ("OPT", 1)])
def test_another_processor_or_setting_has_files_of_its_own(monkeypatch, no_named_folder, setting, value, has_hooks):
    monkeypatch.setattr(store.Store, "fits", lambda _: has_hooks)
    assert [was_compiled(), was_compiled()] == [True, False]
    before = {path: path.read_bytes() for path in Path("__pycache__").iterdir()}
    with monkeypatch.context() as changed:
        changed.setattr(numba.config, setting, value)
        other = compiling._toolchain.__wrapped__()
    monkeypatch.setattr(compiling, "_toolchain", lambda: other)
    assert was_compiled()
    assert all(path.read_bytes() == content for path, content in before.items())
    assert len(os.listdir("__pycache__")) == 2 * len(before)


@pytest.mark.parametrize(
    ("source", "old", "new"),
    [
        ("SIZE = 1\n@kernel\ndef g(): return SIZE\ndef f(): return g()", "1", "5"),
        ("Pair = namedtuple('Pair', 'a b')\ndef f(): return Pair(1, 2).a", "a b", "b a"),
        ("PAIR = namedtuple('Pair', 'a b')(1, 2)\ndef f(): return PAIR.a", "a b", "b a"),
        ("TABLE = np.zeros((2, 3))\ndef f(): return len(TABLE)", "2, 3", "3, 2"),
        ("TABLES = (np.arange(5000) == 2500,)\ndef f(): return TABLES[0][2500]", "== 2500", "== 2501"),
        ("def f(x=1): return x", "1", "2"),
    ],
)
def test_the_fingerprint_covers_what_is_frozen_into_a_kernel(source, old, new):
    first, again, changed = (fingerprint(defined(text)["f"]) for text in (source, source, source.replace(old, new)))
    assert first == again != changed


@needs_compiler
def test_the_order_of_an_arguments_fields_is_not_hidden_by_the_cache(monkeypatch, no_named_folder):
    for fields in ("a b", "b a"):
        pair = namedtuple("Pair", fields, module="builtins")
        monkeypatch.setattr("builtins.Pair", pair, raising=False)
        assert defined("@kernel\ndef f(pair): return pair.a")["f"](pair(a=1, b=2)) == 1
    assert len(os.listdir("__pycache__")) == 2


def test_threads_compile_and_call_the_same_kernels_at_once(no_named_folder):
    source = "@kernel\ndef up(x): return x + 1\n@kernel\ndef down(x): return second(x) - up(x[0])\n"
    module, start = defined(f"@kernel\n{SECOND}{source}"), threading.Barrier(4)

    def work(k):
        start.wait()
        return [module[name](np.array([k, 3 * k])) for name in ("down", "second")[:: (-1) ** k]][k % 2]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, range(4))) == [-1, 1, 3, 5]
    assert gc.isenabled()


def test_another_packages_compilation_meets_nothing_of_ours(capsys, no_named_folder):
    def numbas_state():
        listeners = {kind: [*listed] for kind, listed in numba.core.event._registered.items() if listed}
        return listeners, "get_call_type" in vars(numba.types.Function), gc.isenabled()

    assert defined(f"@kernel\n{SECOND}")["second"](np.arange(2)) == 1
    with pytest.raises((numba.TypingError, AttributeError)):
        defined("@kernel\ndef f(x): return x.missing")["f"](1)
    capsys.readouterr()
    generated = eval("lambda x: x + 2", {})
    assert generated.__module__ is None and numba.njit(generated)(1) == 3
    assert numbas_state() == ({}, False, True) and capsys.readouterr().err == ""


REPORT = """
import sys
from mbqc_compile.kernels.jit import lowest_bit
import numpy as np
print(lowest_bit(np.uint64(12)), any("lean_" in name for name in sys.modules))
"""


@pytest.mark.slow
def test_an_untested_numba_gets_plain_njit_and_a_cache():
    script = f"import numba; numba.__version__ = '0.99.0'{REPORT}"
    assert [run(script), run(script)] == [("2 False\n", f"{NOTICE}\n"), ("2 False\n", "")]


def test_without_the_jit_nothing_is_compiled():
    assert run(REPORT, NUMBA_DISABLE_JIT="1") == ("2 False\n", "") and not os.listdir()


@pytest.mark.slow
def test_bounds_checks_are_not_hidden_by_the_cache():
    Path("module.py").write_text(f"{HEADER}@kernel\n{SECOND}")
    script = "from module import *\ntry: print(second(np.arange(2)[:1]))\nexcept IndexError: print('caught')"
    assert [run(script, NUMBA_BOUNDSCHECK=switch)[0] for switch in "01"] == ["1\n", "caught\n"]


@pytest.mark.slow
def test_a_change_to_a_callee_in_another_file_is_not_hidden_by_the_cache():
    Path("outer.py").write_text(f"{HEADER}from inner import step\n@kernel\ndef twice(x):\n    return step(step(x))\n")
    for size in (1, 5):
        Path("inner.py").write_text(f"{HEADER}SIZE = {size}\n@kernel\ndef step(x):\n    return x + SIZE\n")
        assert run("from outer import twice; print(twice(0))")[0] == f"{2 * size}\n"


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
