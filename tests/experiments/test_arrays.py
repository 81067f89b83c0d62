import os
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

from ebfreq import simulate
from ebfreq.experiments import arrays, peers


@pytest.fixture(scope="module")
def measured():
    if not os.environ.get("EBFREQ_RECORDINGS"):
        pytest.skip("EBFREQ_RECORDINGS does not name the folder of measured recordings")
    return arrays.measured_problems(Path(os.environ["EBFREQ_RECORDINGS"], "ultrasonic_array.mat"))


@pytest.mark.parametrize("name", arrays.RIVALS)
@pytest.mark.parametrize("center", [-1.0, 0.0, 2.0])
def test_each_rival_finds_a_source_on_either_side_and_at_broadside(name, center):
    rows = simulate(center, 0.15, n_samples=16, n_snapshots=300, complex_valued=True, rng=0)
    method, settings = arrays.RIVALS[name]
    centers, half_width = method(rows.snapshots, settings[-1])
    assert centers == pytest.approx([center], abs=0.03)
    if name not in ("beamformer", "MUSIC"):
        assert half_width == pytest.approx(0.15, rel=0.2)


def test_the_geometry_gives_the_peaks_of_curved_wavefronts():
    problems = arrays.simulated_problems(np.inf, rng=0)
    assert len(problems) == 18
    for each in problems:
        assert peers.highest_peaks(each.snapshots, 16) == pytest.approx(each.frequencies, abs=1e-3)


def test_pulses_in_a_file_give_the_frequencies_of_their_geometry(tmp_path):
    x, times = 0.3e-3 * np.arange(64), 10e-6 + np.arange(150) / 25e6
    tx, rx = np.triu_indices(64)
    late = times[:, None] - np.hypot(x[tx] - x[rx], 0.08) / 6300
    pulses = np.exp(-((late / 0.1e-6) ** 2)) * np.cos(2 * np.pi * 5e6 * late)
    data = {"time": times, "time_data": pulses, "tx": tx + 1, "rx": rx + 1, "ph_velocity": 6300}
    savemat(tmp_path / "block.mat", {"exp_data": data | {"array": {"el_xc": x}}})
    for each in arrays.measured_problems(tmp_path / "block.mat"):
        assert peers.highest_peaks(each.snapshots, 16) == pytest.approx(each.frequencies, abs=5e-3)


def test_another_file_is_refused_in_a_sentence(tmp_path):
    savemat(tmp_path / "other.mat", {"x": [1, 2]})
    (tmp_path / "text.mat").write_text("no MATLAB file")
    for name in "other.mat", "text.mat":
        with pytest.raises(ValueError, match="is not arim's"):
            arrays.measured_problems(tmp_path / name)
    with pytest.raises(FileNotFoundError, match="there is no file"):
        arrays.measured_problems(tmp_path / "absent.mat")


def test_the_measured_echoes_come_from_where_the_geometry_says(measured):
    assert [each.snapshots.shape for each in measured] == 3 * (4 * [(64, 16)] + 2 * [(64, 32)])
    for each in measured:
        misses = peers.highest_peaks(each.snapshots) - each.frequencies
        assert np.median(np.abs(misses)) < each.half_width / 4


def test_with_no_options_the_measured_centres_are_within_a_quarter_of_the_half_width(measured):
    errors = arrays.errors(measured, arrays.strongest_band, None)
    assert np.sum(errors[:, 0] <= 0.25) >= 17


def test_unasked_the_measured_centres_are_found(measured):
    right = 0
    for each in measured:
        fit, low, high = peers.quiet_estimate(each.snapshots), *np.sort(each.frequencies)[[0, -1]]
        right += fit.centers.tolist() == pytest.approx([(low + high) / 2], abs=(high - low) / 8)
    assert right >= 17
