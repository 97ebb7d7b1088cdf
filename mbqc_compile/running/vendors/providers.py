"""Name a backend of any Qiskit provider, and open it by that name."""

from __future__ import annotations

import importlib
from typing import Any

from mbqc_compile.running.vendors.redaction import vendor_errors
from mbqc_compile.support.errors import MBQCError

PREFIX = "qiskit"


def provider_of(device: Any) -> Any:
    provider = getattr(device, "provider", None)
    return provider() if callable(provider) else provider


def address_of(device: Any) -> str | None:
    """For a Qiskit backend that has a provider, the name qiskit:MODULE.CLASS:BACKEND."""
    if (provider := provider_of(device)) is None:
        return None
    return f"{PREFIX}:{type(provider).__module__}.{type(provider).__qualname__}:{device.name}"


def open_address(address: str) -> Any:
    """The Qiskit backend MODULE.CLASS:BACKEND, from a provider that finds its account in its own configuration."""
    path, _, name = address.partition(":")
    module, _, kind = path.rpartition(".")
    try:
        provider_class = getattr(importlib.import_module(module), kind)
    except (AttributeError, ImportError, TypeError, ValueError):
        provider_class = None
    if not isinstance(provider_class, type) or not hasattr(provider_class, "get_backend") or not name:
        raise MBQCError(f"{path} is no installed provider with get_backend. Use {PREFIX}:MODULE.CLASS:BACKEND.")
    try:
        provider = provider_class()
    except Exception as error:
        # The provider's own message may quote a credential, and there is no client yet that would know it.
        raise MBQCError(
            f"Cannot open {kind}() ({type(error).__name__}). Set up its account, or in Python pass the backend itself."
        ) from None
    with vendor_errors(provider, f"opening the backend {name!r}"):
        return provider.get_backend(name)
