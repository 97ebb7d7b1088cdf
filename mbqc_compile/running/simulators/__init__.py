"""Stim, Aer and Cirq's simulators in this process, ideal or with a device's noise."""

from mbqc_compile.running.simulators.on_aer import AerRunner
from mbqc_compile.running.simulators.on_cirq import CirqRunner
from mbqc_compile.running.simulators.on_stim import StimSimulator

__all__ = ["AerRunner", "CirqRunner", "StimSimulator"]
