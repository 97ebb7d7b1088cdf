"""What a translator knows about the place of a tree."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from mbqc_compile.frontend.qasm.program import Origin, Script
from mbqc_compile.frontend.qasm.type_rules import Type
from mbqc_compile.frontend.qasm.values import Warn


@dataclass(frozen=True)
class Context:
    """Where a tree stands. `division` says what `/` does to whole numbers: "whole", "warn" (in an angle) or "real"."""

    program: Script
    origin: Origin
    is_global: bool = True
    returns: Callable[[], Type] | None = None
    in_gate: bool = False
    division: str = "whole"

    def dividing(self, division: str) -> Context:
        return self if division == self.division else replace(self, division=division)

    def where(self, node: Any) -> str:
        return self.origin.where(node)

    def warner(self, node: Any) -> Warn:
        return partial(self._warn, node)

    def _warn(self, node: Any, message: str) -> None:
        self.program.warn(self.where(node), message)

    def blame(self, node: Any) -> None:
        """Note where an error arose, unless a statement further in has done so."""
        self.program.failed_at = self.program.failed_at or self.where(node)
