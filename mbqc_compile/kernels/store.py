"""Compiled kernels on disk, each in one file whose name is a hash of all that its machine code depends on.

Numba's own cache ignores a folder that it cannot write, and numbers its files through an index that two processes can
overwrite, so that one gets the other's code. A file named by its content needs no index and no lock.
"""

from __future__ import annotations

import os
import pickle
import sys
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba

from mbqc_compile.kernels.fingerprint import digest

NOTICE = "Compiling kernels on first use; later runs reuse them. 'mbqc-compile warmup' compiles them all in advance."


@cache
def _give_notice_once() -> None:
    if sys.stderr is not None:
        print(NOTICE, file=sys.stderr, flush=True)


def _is_writable(folder: Path) -> bool:
    """Whether files can be made in the folder, once it is made itself."""
    nearest = next((path for path in (folder, *folder.parents) if os.path.exists(path)), folder)
    return os.path.isdir(nearest) and os.access(nearest, os.W_OK | os.X_OK)


def folders_for(source: str) -> tuple[Path | None, list[Path]]:
    """For the kernels of a source file: the first folder that can be written, and all those that cannot."""
    named = numba.config.CACHE_DIR
    users = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    folders = [Path(named, "mbqc_compile")] if named else []
    folders += [Path(source).parent / "__pycache__"] if os.path.exists(source) else []
    folders += [Path(users, "mbqc_compile")] if os.path.isabs(users) else []
    read_only = [folder for folder in folders if not _is_writable(folder)]
    return next((folder.absolute() for folder in folders if folder not in read_only), None), read_only


def _spelled_out(kind: Any) -> Any:
    """A Numba type with the fields of its named tuples, which its own name leaves out."""
    if not isinstance(kind, numba.types.BaseTuple):
        return str(kind)
    return getattr(kind, "instance_class", None), getattr(kind, "fields", None), [*map(_spelled_out, kind)]


def _result_class() -> Any:
    return getattr(sys.modules.get("numba.core.compiler"), "CompileResult", None)


class Store:
    """One kernel's files, behind the two methods by which a Numba dispatcher uses its cache."""

    def __init__(self, name: str, source: str) -> None:
        self._name = name
        self.cache_path, self._read_only = folders_for(source)

    @staticmethod
    def fits(dispatcher: Any) -> bool:
        """Whether this version of Numba has the private hooks that a store needs."""
        its_own = getattr(dispatcher, "_cache", None)
        hooks = (its_own, "load_overload"), (its_own, "save_overload")
        hooks_of_results = (_result_class(), "_reduce"), (_result_class(), "_rebuild")
        return all(hasattr(owner, name) for owner, name in (*hooks, *hooks_of_results))

    def _file_name(self, argument_types: Any) -> str:
        return f"{self._name}-{digest([*map(_spelled_out, argument_types)])}.nbc"

    def load_overload(self, argument_types: Any, context: Any) -> Any:
        """The compiled kernel, or None, on which Numba compiles it."""
        context.refresh()
        for folder in filter(None, [self.cache_path, *self._read_only]):
            # Whatever is wrong with a file, compiling anew mends it.
            with suppress(Exception):
                parts = pickle.loads((folder / self._file_name(argument_types)).read_bytes())
                return _result_class()._rebuild(context, *parts)
        _give_notice_once()
        return None

    def save_overload(self, argument_types: Any, result: Any) -> None:
        # Code with dynamic globals holds addresses that are good in this process only.
        if self.cache_path is None or result.library.has_dynamic_globals:
            return
        draft = self.cache_path / f"{uuid.uuid4().hex}.tmp"
        # A full disk, or a class that cannot be pickled, costs the next process some time and this one nothing.
        with suppress(OSError, pickle.PicklingError, AttributeError):
            try:
                self.cache_path.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(pickle.dumps(result._reduce()))
                draft.replace(self.cache_path / self._file_name(argument_types))
            finally:
                draft.unlink(missing_ok=True)
