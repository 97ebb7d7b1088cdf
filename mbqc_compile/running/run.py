"""Run a circuit or a pattern."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

import numpy as np

from mbqc_compile.model.angles import DEFAULT_TOLERANCE
from mbqc_compile.running import jobs
from mbqc_compile.running.forms import choose_form, runnable
from mbqc_compile.running.registry import resolve
from mbqc_compile.running.result import Result, result_of
from mbqc_compile.support.files import PathLike

if TYPE_CHECKING:
    from mbqc_compile.devices.reading import DeviceLike
    from mbqc_compile.pipeline.stages import Source
    from mbqc_compile.running.registry import BackendLike


def run(
    circuit: Source,
    backend: BackendLike = "aer",
    shots: int = 1024,
    seed: int | None = None,
    *,
    corrections: Literal["feedforward", "postprocess"] | None = None,
    reuse: bool | None = None,
    dry_run: bool = False,
    job_file: PathLike | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    drop_noise: bool = False,
    noise: DeviceLike | None = None,
) -> Result:
    """Run a pattern, or a circuit as a pattern, on inputs in |0>. If it measures nothing, all outputs are read.

    On a device, the pattern is placed in the form for which the calibration predicts the least error.

    Args:
        circuit: A circuit or a pattern.
        backend: "aer", "cirq", "stim", a device's name, a Qiskit `BackendV2` or a `cirq.Sampler`. A `Target`, a
            `cirq.Device` or a graph, which cannot run anything, is simulated on Stim.
        shots: How many results to take.
        seed: Makes a simulation repeatable.
        corrections: As in `emit`. By default, post-processing where that is possible.
        reuse: Whether to reset measured qubits and use them again. By default, as suits the backend.
        dry_run: Give the circuit that would be sent, and send nothing.
        job_file: Where to save the job before the wait. A vendor's job is saved in the working folder by default.
        tolerance: As in `compile`.
        drop_noise: Leave out the source's noise channels instead of refusing them.
        noise: A device whose graph, limits and calibration "stim" or "aer" takes on.

    >>> import networkx, stim
    >>> flip = stim.Circuit("X 0\\nCX 0 1\\nM 0 1")
    >>> run(flip, "stim", shots=10).counts
    {'11': 10}
    >>> line = networkx.path_graph(5)
    >>> networkx.set_node_attributes(line, 0.01, "error")
    >>> result = run(flip, "stim", noise=line)
    >>> result.form, round(result.predicted_error, 2)
    ('space', 0.02)
    """
    jobs.check_sampling(shots, seed)
    source, device = runnable(circuit, drop_noise, tolerance), resolve(backend, noise)
    form = choose_form(source, device, corrections, reuse, zero_inputs=True)
    plan = form.plan()
    (prepared,) = jobs.prepare_all(device, [plan], shots, seed)
    if dry_run:
        samples = np.zeros((0, len(plan.decoder.corrections)), np.uint8)
    else:
        (samples,) = jobs.execute(device, [plan], [prepared], shots, seed, job_file)
    return result_of(
        plan.decoder,
        samples,
        device.name,
        shots,
        circuit=prepared.circuit,
        qubits=prepared.qubits,
        corrections="feedforward" if form.feedforward else "postprocess",
        reuse=form.reuse,
        form=form.name,
        predicted_error=form.predicted_error,
    )
