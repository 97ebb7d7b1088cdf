"""Counts a program against the limits as it expands, and looks ahead where it can."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from mbqc_compile.support.errors import LimitError
from mbqc_compile.support.limits import enforce, enforce_memory, limit

# A statement of a loop that may never end weighs this many gates, so that it is stopped within seconds.
_GATES_PER_STEP = 100
_GATES_PER_TERM = 20
_FEWEST_GATES_TO_JUDGE_A_LOOP = 100_000
# An instruction as a Python object, as an entry of a Qiskit circuit, and the circuit of a gate's definition.
BYTES_PER_INSTRUCTION, BYTES_PER_PACKED, BYTES_PER_DEFINITION = 330, 130, 3000
_BYTES_BETWEEN_FORECASTS = 30_000_000


class Allowance:
    def __init__(self) -> None:
        self.gates = self.results = self.steps = self.terms = self.calls = 0
        self.most_gates, self.most_results = limit("gates"), limit("bits")
        self.most_steps, self.most_calls = max(self.most_gates // _GATES_PER_STEP, 10_000), limit("nesting")
        # How often the loops around the present statement are certain to run it.
        self.repeats = 1
        # Inside a `while`, or a call that a subroutine makes under a condition, only running tells what is to come.
        self.is_open_ended = False
        # The memory that there was at the first forecast.
        self._room = 0
        # The bytes that the circuit takes so far, and the number of gates that the program is certain to reach.
        self._memory, self._next_forecast, self._expected = 0, _BYTES_BETWEEN_FORECASTS, 0

    def expect(self, gates: int) -> None:
        """Refuse now if this many more gates, or as many in every turn of the loops around them, are too many."""
        if (total := max(self.gates + gates, gates * self.repeats)) > self.most_gates:
            enforce("gates", total, "the circuit, once expanded,")
        if total > self._expected:
            self._expected = total

    def spend(self, gates: int, memory: int = BYTES_PER_INSTRUCTION) -> None:
        if self.gates + gates * self.repeats > self.most_gates:
            self.expect(gates)
        self.gates += gates
        self._memory += memory
        if self._memory > self._next_forecast:
            self._forecast()

    def _forecast(self) -> None:
        """Refuse if the gates to come do not fit, at the rate of those so far."""
        self._room = self._room or limit("memory")
        total = self._memory * max(self._expected, self.gates) // max(1, self.gates)
        if total > self._room:
            enforce_memory(total, "the circuit, once expanded,")
        self._next_forecast = self._memory + _BYTES_BETWEEN_FORECASTS

    def project(self, start: int, done: int, turns: int) -> None:
        """Refuse a loop whose first turns, begun at `start` gates, show that all would pass the limit twice over."""
        spent = self.gates - start
        if spent > _FEWEST_GATES_TO_JUDGE_A_LOOP and done >= 8 and spent * turns > 2 * self.most_gates * done:
            enforce("gates", spent * turns // done, "the loop, at the rate of its first turns,")

    def measure(self, count: int) -> None:
        self.spend(count, count * BYTES_PER_INSTRUCTION)
        self.results += count
        if max(self.results, count * self.repeats) > self.most_results:
            enforce("bits", max(self.results, count * self.repeats), "the circuit, with a bit for each measurement,")

    def write(self, terms: int) -> None:
        """Arithmetic on many results makes long conditions, which Qiskit stores as trees."""
        self.terms += terms
        if self.terms * _GATES_PER_TERM > max(self.most_gates, 10**6):
            enforce(
                "gates", self.terms * _GATES_PER_TERM, "the arithmetic on measured results", "Combine fewer of them."
            )

    def step(self, statements: int) -> None:
        self.steps += statements
        if self.steps > self.most_steps:
            raise LimitError(
                f"the loop or recursion has run more than {self.most_steps:,} statements. Check that it ends. To allow "
                f"more, raise MBQC_MAX_GATES or mbqc_compile.limits(gates=...) by {_GATES_PER_STEP} for each."
            )

    @contextmanager
    def repeating(self, turns: int, cost: int) -> Iterator[None]:
        """A loop of that many turns, each of at least `cost` gates."""
        outer = self.repeats, self._expected
        self.expect(turns * cost)
        self.repeats *= turns
        yield
        self.repeats, self._expected = outer

    @contextmanager
    def open_ended(self) -> Iterator[None]:
        outer = self.is_open_ended, self.repeats
        self.is_open_ended, self.repeats = True, 1
        yield
        self.is_open_ended, self.repeats = outer

    def enter(self, name: str, cost: int) -> None:
        """Begin a call that counts as at least `cost` gates."""
        self.expect(cost)
        self.calls += 1
        if self.calls > self.most_calls:
            enforce("nesting", self.calls, f"the call of '{name}'", "Check that it does not call itself for ever.")
