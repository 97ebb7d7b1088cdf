"""The saved job: all that is needed to fetch and decode a result later. It holds no credential."""

from __future__ import annotations

import json
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.backend.plan import Decoder
from mbqc_compile.model import document
from mbqc_compile.model.document import fail, integer, integers, items, members, text
from mbqc_compile.running.vendors.replies import Reply
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import LimitError, MBQCError
from mbqc_compile.support.files import PathLike, display_name, parse_json, read_text, write_atomically
from mbqc_compile.support.limits import enforce

FORMAT = "mbqc-compile/job"
VERSION = 2

_FIELDS = ("format", "version", "backend", "job_id", "shots", "circuits")
_FIELDS_SINCE_2 = ("earlier_job_ids", "job_sizes", "replies", "check")


@dataclass
class SavedJob:
    """Circuits that are sent as one job or several, of which job k has the next sizes[k] circuits.

    `ids` has an entry for each job sent so far, which is None until the vendor has answered. Job k's `replies[k]`
    is a vendor's own result, and a circuit's `raw` is a simulator's bits; both are None until they have come.
    `check` is what `verify` needs for its verdict.
    """

    backend: str
    shots: int
    decoders: list[Decoder]
    layouts: list[Any]
    sizes: list[int]
    ids: list[str | None]
    replies: list[Reply | None]
    raw: list[Array | None]
    check: Any = None

    def span(self, job: int) -> slice:
        """The circuits of a job."""
        return slice(sum(self.sizes[:job]), sum(self.sizes[: job + 1]))

    def save(self, path: PathLike) -> None:
        circuits = [
            {
                "d": decoder.d,
                "bits": decoder.bits,
                "readout": document.write_readout(decoder.readout),
                "corrections": list(decoder.corrections),
                "layout": layout,
                "raw": None if raw is None else list(Counter(map(tuple, raw.tolist())).items()),
            }
            for decoder, layout, raw in zip(self.decoders, self.layouts, self.raw)
        ]
        values = FORMAT, VERSION, self.backend, self.ids[-1], self.shots, circuits
        later = self.ids[:-1], self.sizes, self.replies, self.check
        write_atomically(path, json.dumps(dict(zip(_FIELDS + _FIELDS_SINCE_2, values + later))) + "\n")


def load_job(path: PathLike) -> SavedJob:
    content = parse_json(read_text(path), display_name(path))
    try:
        document.check_header(content, FORMAT, VERSION)
        is_first = content["version"] == 1
        _, _, backend, job_id, shots, circuits, *later = members(
            content, "job", _FIELDS if is_first else _FIELDS + _FIELDS_SINCE_2
        )
        if not items(circuits, "circuits"):
            fail("circuits", "a list that is not empty")
        one_job: list[Any] = [[], [len(circuits)], [None], None]
        earlier, sizes, replies, check = later or one_job
        sizes = [integer(size, "job_sizes", 1, len(circuits) + 1) for size in items(sizes, "job_sizes")]
        if sum(sizes) != len(circuits) or len(items(earlier, "earlier_job_ids")) >= len(sizes):
            fail("job_sizes", "the number of circuits in each job")
        if not all(reply is None or isinstance(reply, dict) for reply in items(replies, "replies", len(sizes))):
            fail("replies", "null or an object for each job")
        ids = [None if value is None else text(value, "job_id") for value in [*earlier, job_id]]
        decoders, layouts, raw = map(list, zip(*map(_circuit, circuits)))
        backend, shots = text(backend, "backend"), integer(shots, "shots", 1, 2**63)
        return SavedJob(backend, shots, decoders, layouts, sizes, ids, replies, raw, check)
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
