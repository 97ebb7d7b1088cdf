"""Turn what a vendor's client raises into one message, with no credential in it."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from types import FunctionType, ModuleType

from mbqc_compile.support.errors import MBQCError

_SECRET_NAME = re.compile(r"(?:api|access|secret|private|_|^)[-_]?key|token|secret|password|authorization", re.I)
_SECRET_IN_TEXT = re.compile(
    r"""(?ix)
    ( \b (?:bearer|apikey) \s+ (?=[^\s'"]*[\d_.-])
    | (?:api[-_]?key|access[-_]?key(?:[-_]?id)?|token|secret(?:[-_]?key)?|password|signature|credential)
      ['"]? \s* [:=] \s* ['"]?
    | :// (?=[^/\s@]+@)
    ) [^\s'"&,@]{6,}"""
)
_SHORTEST_SECRET, _LONGEST_CAUSE = 8, 500
_DEPTH, _MOST_OBJECTS, _MOST_MEMBERS = 7, 5000, 200


def _held_secrets(client: object) -> Iterator[str]:
    """The strings that a client keeps under names such as `token`, whichever configuration they came from.

    Only stored attributes are read, so nothing is loaded or requested.
    """
    level, seen = [client], set()
    for _ in range(_DEPTH):
        below = []
        for holder in level[:_MOST_OBJECTS]:
            members = holder if type(holder) is dict else getattr(holder, "__dict__", None)
            if id(holder) in seen or not isinstance(members, Mapping):
                continue
            seen.add(id(holder))
            for name, value in list(islice(members.items(), _MOST_MEMBERS)):
                if isinstance(value, str):
                    yield from [value] * bool(isinstance(name, str) and _SECRET_NAME.search(name))
                elif isinstance(name, str) and not isinstance(value, type | ModuleType | FunctionType):
                    below.append(value)
        level = below


def redacted(message: str, client: object) -> str:
    found = {*_held_secrets(client), *(value for name, value in os.environ.items() if _SECRET_NAME.search(name))}
    for secret in sorted(found, key=len, reverse=True):
        message = message.replace(secret, "***") if len(secret) >= _SHORTEST_SECRET else message
    return _SECRET_IN_TEXT.sub(r"\1***", message)


def cause_of(error: BaseException, client: object) -> str:
    # Redact before shortening, since half a credential would no longer be found.
    return f"{type(error).__name__}: {redacted(str(error), client)[:_LONGEST_CAUSE]}".rstrip(".")


@contextmanager
def vendor_errors(client: object, action: str, advice: str = "") -> Iterator[None]:
    """`client` is a backend, or the vendor's object from which one is being made."""
    try:
        yield
    except MBQCError as error:
        if (message := redacted(str(error), client)) == str(error):
            raise
        raise type(error)(message) from None
    except Exception as error:
        name = getattr(client, "__dict__", {}).get("name") or getattr(type(client), "name", None)
        name = name if isinstance(name, str) else type(client).__name__
        raise MBQCError(f"{name}: {action} failed ({cause_of(error, client)}). {advice}".strip()) from None
