import pytest
import stim

import mbqc_compile as mbqc
from mbqc_compile.frontend.reading import read_unmerged


def test_repeated_rounds_read_as_their_unrolling():
    source = stim.Circuit.generated("surface_code:rotated_memory_x", distance=3, rounds=4)
    repeated, flat = read_unmerged(source), read_unmerged(source.flattened())
    assert repeated.gates.tolist() == flat.gates.tolist()
    assert repeated.readout == flat.readout
    samples = source.compile_sampler(seed=1).sample(20)
    groups = [*repeated.readout.detectors, *repeated.readout.observables]
    assert len(groups) == source.num_detectors + 1
    assert all(bits and not (samples[:, list(bits)].sum(axis=1) % 2).any() for bits in groups)


def test_tags_hold_no_targets():
    source = stim.Circuit("M[REPEAT 2 {] 0 !1\nDETECTOR[rec[-1](3, -4) rec[-2]\nDETECTOR")
    readout = read_unmerged(source).readout
    assert (readout.detectors, readout.flips) == (((0,), ()), (0, 1))


def test_a_detector_before_its_measurement_is_named():
    with pytest.raises(mbqc.MBQCError, match=r"rec\[-2\]"):
        mbqc.compile(stim.Circuit("REPEAT 2 {\nM 0\nDETECTOR rec[-1] rec[-2]\n}"))
