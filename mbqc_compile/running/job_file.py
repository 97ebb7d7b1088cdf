"""The saved job, version 1: all that is needed to fetch and decode a result later. It holds no credential."""

from __future__ import annotations

import json
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.algebra.jit import Array
from mbqc_compile.backend.plan import Decoder
from mbqc_compile.model import document
from mbqc_compile.model.document import fail, integer, integers, items, members, text
from mbqc_compile.support.errors import LimitError, MBQCError
from mbqc_compile.support.files import PathLike, display_name, parse_json, read_text, write_atomically
from mbqc_compile.support.limits import enforce

FORMAT = "mbqc-compile/job"
VERSION = 1


@dataclass(frozen=True)
class SavedJob:
    """`job_id` is None until the vendor has answered, and `raw` until the result has come."""

    backend: str
    shots: int
    decoders: list[Decoder]
    layouts: list[Any]
    job_id: str | None = None
    raw: list[Array] | None = None

    def save(self, path: PathLike) -> None:
        circuits = [
            {
                "d": decoder.d,
                "bits": decoder.bits,
                "readout": document.write_readout(decoder.readout),
                "corrections": decoder.corrections,
                "layout": layout,
                "raw": None if self.raw is None else list(Counter(map(tuple, self.raw[k].tolist())).items()),
            }
            for k, (decoder, layout) in enumerate(zip(self.decoders, self.layouts))
        ]
        content = {"format": FORMAT, "version": VERSION, "backend": self.backend, "job_id": self.job_id}
        write_atomically(path, json.dumps({**content, "shots": self.shots, "circuits": circuits}) + "\n")


def load_job(path: PathLike) -> SavedJob:
    content = parse_json(read_text(path), display_name(path))
    try:
        document.check_header(content, FORMAT, VERSION)
        *_, backend, job_id, shots, circuits = members(
            content, "job", ("format", "version", "backend", "job_id", "shots", "circuits")
        )
        if not items(circuits, "circuits"):
            fail("circuits", "a list that is not empty")
        decoders, layouts, raw = map(list, zip(*map(_circuit, circuits)))
        job_id = None if job_id is None else text(job_id, "job_id")
        is_done = all(rows is not None for rows in raw)
        return SavedJob(
            text(backend, "backend"),
            integer(shots, "shots", 1, 2**63),
            decoders,
            layouts,
            job_id,
            raw if is_done else None,
        )
    except LimitError:
        raise
    except MBQCError as error:
        raise MBQCError(f"{display_name(path)} is not a valid job file: {str(error).rstrip('.')}.") from None


def _circuit(value: Any) -> tuple[Decoder, Any, Array | None]:
    d, bits, readout, corrections, layout, raw = members(
        value, "circuits", ("d", "bits", "readout", "corrections", "layout", "raw")
    )
    d, readout = field.check_prime(d), document.read_readout(readout, 2**31, 2)
    enforce("sites", integer(bits, "bits", len(readout.sources), 2**31), "The job")
    sums = [
        [items(term, "corrections", 2) for term in items(terms, "corrections")]
        for terms in items(corrections, "corrections", len(readout.sources))
    ]
    checked = (
        tuple((integer(b, "corrections", 0, bits), integer(w, "corrections", 1, d)) for b, w in terms) for terms in sums
    )
    decoder = Decoder(d, bits, readout, tuple(checked))
    if raw is None:
        return decoder, layout, None
    pairs = [items(pair, "raw", 2) for pair in items(raw, "raw")]
    counts = [integer(count, "raw", 1, 2**40) for _, count in pairs]
    enforce("entries", 8 * sum(counts) * max(1, bits), "The job's result")
    rows = np.array([integers(row, "raw", 0, d, bits) for row, _ in pairs], np.int64).reshape(len(pairs), bits)
    return decoder, layout, np.repeat(rows, counts, axis=0)
