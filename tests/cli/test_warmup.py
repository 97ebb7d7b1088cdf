import importlib
import pkgutil

import pytest
from typer.testing import CliRunner

import mbqc_compile
from mbqc_compile.cli.commands import app
from mbqc_compile.kernels import compiling
from mbqc_compile.kernels.fingerprint import globals_of
from mbqc_compile.kernels.jit import Kernel


def all_kernels():
    optional = ("graphix", "pyzx", "google", "ionq", "braket", "__main__")
    names = [module.name for module in pkgutil.walk_packages(mbqc_compile.__path__, "mbqc_compile.")]
    modules = [importlib.import_module(name) for name in names if not any(word in name for word in optional)]
    return {value for module in modules for value in vars(module).values() if isinstance(value, Kernel)}


@pytest.mark.slow
def test_warmup_reaches_every_kernel(monkeypatch):
    pending, reached, call = set(), set(), Kernel.__call__
    monkeypatch.setattr(Kernel, "__call__", lambda kernel, *values: pending.add(kernel) or call(kernel, *values))
    result = CliRunner().invoke(app, ["warmup"], catch_exceptions=False)
    assert result.stdout == "All kernels are compiled.\n"
    while pending:
        reached |= pending
        callees = {id(value) for kernel in pending for value in globals_of(kernel.__wrapped__)}
        pending = {kernel for kernel in all_kernels() - reached if id(kernel) in callees}
    assert sorted(f"{kernel.__module__}.{kernel.__name__}" for kernel in all_kernels() - reached) == []


def test_warmup_refuses_when_nothing_could_be_kept(monkeypatch):
    monkeypatch.setattr(compiling, "has_cache", lambda: False)
    with pytest.raises(mbqc_compile.MBQCError, match="NUMBA_CACHE_DIR"):
        CliRunner().invoke(app, ["warmup"], catch_exceptions=False)
