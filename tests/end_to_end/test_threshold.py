"""Foliated memories under the decoders that their users have."""

import runpy
from pathlib import Path

import pytest
import sinter
import stim

import mbqc_compile as mbqc

pytestmark = pytest.mark.slow


def test_in_the_example_distance_helps_below_the_threshold_and_harms_above_it():
    rates = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "threshold.py"))["logical_rates"]
    assert rates[3][0] > 2 * rates[5][0] > 4 * rates[7][0] and rates[3][-1] < rates[5][-1] < rates[7][-1]
    assert Path("threshold.png").exists()


def test_sinter_takes_the_circuits_as_they_are():
    pattern = mbqc.compile(stim.Circuit.generated("surface_code:rotated_memory_z", distance=3, rounds=3), "foliated")
    circuits = [mbqc.emit(pattern, "stim", *mode, noise=0.003).circuit for mode in ((), ("postprocess", True))]
    tasks = [sinter.Task(circuit=circuit) for circuit in circuits]
    found = sinter.collect(num_workers=1, tasks=tasks, decoders=["pymatching"], max_shots=10_000)
    assert len(found) == 2 and all(0.015 < stats.errors / stats.shots < 0.05 for stats in found)
