"""Reword the library's advice for the command line: commands and flags in place of functions and arguments."""

from __future__ import annotations

import re

_FLAGS = "backend|corrections|cost|effort|inputs|layout|noise|objective|settings|shots|tolerance"

_REWORDINGS = (
    (r"drop_noise=True \(--drop-noise\)", "--drop-noise"),
    (r",? or (?:use )?mbqc_compile\.limits\(\w+=\.\.\.\)", ""),
    (r", or in Python [^.]*", ""),
    (r"Use pattern\.bind first|Bind its parameters before compiling", "Give values with --bind NAME=VALUE"),
    (r"([Bb]ind them)", r"\1 with --bind NAME=VALUE"),
    (r"use no backend", "use verify --exact"),
    (r"emit with measure=True", "add measurements to the file"),
    (r"^extract needs", "--stage circuit needs"),
    (r"Use emit, or optimize", "Use --stage pattern, or the optimize command"),
    (r"or compile, or raise", "or --stage pattern, or raise"),
    (r"Use compile, which needs none", "Use --stage pattern, which needs none"),
    (r"Raise it with distance\(limit=\.\.\.\)", "Leave out --distance"),
    (r"Pass d=", "Give --dimension"),
    (rf"\b({_FLAGS})=(['\"]?)([\w:]+)\2", r"--\1 \3"),
    (r"\b(reuse|permute)=True", r"--\1"),
    (r"\breuse=False", "--no-reuse"),
    (r"\bjob_file\b=?", "--job-file"),
    (r"\bdry_run=True", "--dry-run"),
)


def for_command_line(message: str) -> str:
    for python, flags in _REWORDINGS:
        message = re.sub(python, flags, message)
    return message
