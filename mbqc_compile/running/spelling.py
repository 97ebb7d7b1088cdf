"""Add the right spelling to the error for a backend's name that is nearly right."""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any, TypeVar, cast

from mbqc_compile.support.errors import MBQCError

_ALWAYS_THERE = ("aer", "cirq", "stim", "braket:local", "ionq:simulator")
# How the names of each vendor's real devices begin. Only an account can list them.
_REAL_DEVICES = {"ibm_": "ibm", "qpu.": "ionq"}
_VENDORS = ("ibm", "google", "ionq", "braket")
_LEAST_LIKENESS = 0.75

Resolver = TypeVar("Resolver", bound=Callable[..., Any])


def _offline_names() -> list[str]:
    names = list(_ALWAYS_THERE)
    with suppress(ImportError):
        from qiskit.providers import BackendV2
        from qiskit_ibm_runtime import fake_provider

        fakes = [name for name, kind in vars(fake_provider).items() if BackendV2 in getattr(kind, "__mro__", ())]
        names += [f"ibm:fake_{name[4:].removesuffix('V2').lower()}" for name in fakes if name.startswith("Fake")]
    with suppress(ImportError):
        from cirq_google.engine import virtual_engine_factory

        names += [f"google:virtual_{name}" for name in virtual_engine_factory.list_virtual_processors()]
    return names


def _core(name: str) -> str:
    """What tells one device from another: no vendor, no prefix, no capitals and no punctuation."""
    letters = re.sub("[^a-z0-9]", "", name.rpartition(":")[2].lower())
    return re.sub(f"^({'|'.join(_VENDORS)})?(fake|virtual)?|v2$", "", letters)


def nearest_name(name: str) -> str | None:
    """The name that was probably meant, or None if this one is right, or like none."""
    vendor, _, device = name.rpartition(":")
    for beginning, owner in _REAL_DEVICES.items():
        if device.lower().startswith(beginning) and "fake" not in device.lower():
            return None if name == (meant := f"{owner}:{device.lower()}") else meant
    if name in _ALWAYS_THERE or name in (known := _offline_names()):
        return None
    by_core = {_core(each): each for each in known if vendor not in _VENDORS or each.startswith(vendor)}
    if close := difflib.get_close_matches(_core(name), by_core, 1, _LEAST_LIKENESS):
        return by_core[close[0]]
    close = [] if vendor in _VENDORS else difflib.get_close_matches(vendor.lower(), _VENDORS, 1)
    return f"{close[0]}:{device}" if close and device else None


def with_spelling_advice(resolve: Resolver) -> Resolver:
    """For a function whose first argument may be a backend's name."""

    @wraps(resolve)
    def advising(backend: Any, *arguments: Any, **options: Any) -> Any:
        try:
            return resolve(backend, *arguments, **options)
        except MBQCError as error:
            if isinstance(backend, str) and (meant := nearest_name(backend)):
                fault, _, remedy = str(error).partition(". ")
                error.args = (f"{fault.removesuffix('.')}. Did you mean {meant!r}? {remedy}".rstrip(),)
            raise

    return cast(Resolver, advising)
