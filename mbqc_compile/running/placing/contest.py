"""The measure by which forms compete, on any chip: their predicted errors, and their width on a simulator."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from mbqc_compile.layout.terrain import LEAST_ERROR
from mbqc_compile.model.chip import Chip
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.running.form import Form
from mbqc_compile.running.noise import expected_errors
from mbqc_compile.running.placing.placed_plan import PlacedPlan
from mbqc_compile.support.errors import MBQCError

# What a form's predicted errors are multiplied by. Only in space is the depth constant, and the calibration leaves
# out what measuring and resetting a qubit does to its neighbours.
_HANDICAPS = {"pattern": 1.0, "space": 1.0, "wires": 1.5, "routed": 2.25}
# The same, for each qubit beyond what a simulator runs well.
_HANDICAP_OF_WIDTH = 0.25


@dataclass(frozen=True)
class Wishes:
    """`corrections` and `reuse` as in `run`. The inputs lie on the chip's qubits `starts`.

    A form has at most `most_qubits`, and if it can at most `few_qubits`. Without `measure` the outputs stay open.
    With `zero_inputs` it need only give the right results for inputs in |0>.
    """

    corrections: str | None = None
    reuse: bool | None = None
    starts: Sequence[int] | None = None
    most_qubits: float = math.inf
    few_qubits: float = math.inf
    measure: bool = True
    zero_inputs: bool = False
    seed: int = 0


class Contest(ABC):
    """Keeps the best form so far, and the reasons why others did not fit. A subclass lays patterns on its chip."""

    # Whether it is a simulator's, on which fewer gates gain nothing.
    is_simulation = False

    def __init__(self, wishes: Wishes) -> None:
        self.wishes = wishes
        self.best: Form | None = None
        self.least_score = math.inf
        self.reasons: list[str] = []

    @property
    @abstractmethod
    def is_settled(self) -> bool:
        """Whether the best form is good enough to try no other pattern."""

    @property
    def wants_search(self) -> bool:
        """Whether to search for smaller patterns, which takes time."""
        return not self.is_settled

    @abstractmethod
    def offer_own(self, whole: Scheme) -> None:
        """Enter the forms of a pattern whose graph is to stay."""

    @abstractmethod
    def offer_any(self, schemes: list[Scheme]) -> None:
        """Enter the forms of patterns with one map, which come with the fewest operations first."""

    @contextmanager
    def trying(self) -> Iterator[None]:
        try:
            yield
        except MBQCError as error:
            if type(error) is not MBQCError:
                raise
            self.reasons.append(str(error))

    def score(self, form: Form, placed: PlacedPlan, chip: Chip) -> float:
        width = 1 + _HANDICAP_OF_WIDTH * max(0, placed.qubits - self.wishes.few_qubits)
        return expected_errors(placed, chip, LEAST_ERROR) * _HANDICAPS[form.name] * width

    def enter(self, form: Form, score: float) -> bool:
        """Whether the form is the best now. Of two equal ones, the earlier stays."""
        if is_better := score < self.least_score:
            self.best, self.least_score = form, score
        return is_better
