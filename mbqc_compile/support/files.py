"""The one place where files are read, decoded and written."""

from __future__ import annotations

import codecs
import json
import os
import secrets
import stat
import sys
from pathlib import Path
from typing import Any

from mbqc_compile.support.errors import MBQCError

PathLike = str | os.PathLike[str]

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def _as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise MBQCError(f"Expected the path of a file, not a {type(path).__name__}.")
    return Path(path)


def display_name(path: PathLike) -> str:
    return "<stdin>" if path == "-" else str(path)


def read_bytes(path: PathLike) -> bytes:
    """The content of a file, or of standard input for "-"."""
    if path == "-":
        return sys.stdin.buffer.read()
    try:
        return _as_path(path).read_bytes()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise MBQCError(f"Cannot read {str(path)[:200]}: {reason}. Check the path.") from None


def decode_text(data: bytes, name: str) -> str:
    """Text with Unix line ends. Bytes of a legacy code page become U+FFFD, which only a comment accepts."""
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:4]:
        encoding = "utf-16-be" if data.index(b"\0") % 2 == 0 else "utf-16-le"
    try:
        text = data.decode(encoding) if encoding else data.decode("utf-8", errors="replace")
    except UnicodeDecodeError as error:
        raise MBQCError(f"{name}: broken {encoding} at byte {error.start}. Save it as UTF-8.") from None
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise MBQCError(f"{name}, line {line}: binary data in a text file. Save it as UTF-8 text.")
    return text


def read_text(path: PathLike) -> str:
    return decode_text(read_bytes(path), display_name(path))


def parse_json(text: str, name: str) -> Any:
    if "\ufffd" in text:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise MBQCError(f"{name}, line {line}: JSON in a legacy code page. Save it as UTF-8.")
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise MBQCError(f"{name}, line {error.lineno}: not valid JSON: {error.msg}.") from None
    except (RecursionError, ValueError):
        raise MBQCError(f"{name}: the JSON is nested too deeply or holds an oversized number.") from None


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Replace the file in one step, so that a failure or Ctrl-C leaves the old content or none."""
    target = _as_path(path)
    data = content.encode() if isinstance(content, str) else content
    try:
        mode = target.stat().st_mode if target.exists() else None
        if mode is None or stat.S_ISREG(mode):
            _replace(target.resolve(), data, mode)
        else:
            # A pipe or a device must be written to, never replaced.
            target.write_bytes(data)
    except OSError as error:
        raise MBQCError(f"Cannot write {path}: {error.strerror}. Choose another path.") from None


def _replace(target: Path, data: bytes, mode: int | None) -> None:
    scratch = target.with_name(f".{secrets.token_hex(8)}.partial")
    try:
        with scratch.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if mode is not None:
            scratch.chmod(stat.S_IMODE(mode))
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)
