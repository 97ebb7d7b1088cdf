"""Plot the logical against the physical error rate of a foliated surface code, for three distances.

It needs PyMatching.
"""

import pymatching
import stim
from matplotlib.figure import Figure

import mbqc_compile as mbqc

SHOTS = 30_000
physical_rates = [0.001, 0.0015, 0.002, 0.003, 0.004, 0.006]


def logical_rate(circuit):
    """The share of shots in which the decoder guesses the observable wrong."""
    decoder = pymatching.Matching.from_detector_error_model(circuit.detector_error_model(decompose_errors=True))
    events, flips = circuit.compile_detector_sampler(seed=0).sample(SHOTS, separate_observables=True)
    return (decoder.decode_batch(events) != flips).mean()


figure = Figure(figsize=(5.5, 4), layout="constrained")
axes, logical_rates = figure.subplots(), {}
for distance in (3, 5, 7):
    memory = stim.Circuit.generated("surface_code:rotated_memory_z", distance=distance, rounds=distance)
    pattern = mbqc.compile(memory, "foliated")
    rates = logical_rates[distance] = [
        logical_rate(mbqc.emit(pattern, "stim", noise=p).circuit) for p in physical_rates
    ]
    errors = [(rate * (1 - rate) / SHOTS) ** 0.5 for rate in rates]
    axes.errorbar(physical_rates, rates, errors, marker="o", label=f"d = {distance}, {pattern.stats.vertices} vertices")

axes.set(xscale="log", yscale="log", xlabel="physical error rate", ylabel="logical error rate over d rounds")
axes.set_xticks(physical_rates, [f"{100 * p:g}%" for p in physical_rates])
axes.set_xticks([], minor=True)
axes.legend(frameon=False)
figure.savefig("threshold.png", dpi=130)
