import pytest

from ebfreq import simulate
from ebfreq.experiments import peers


@pytest.mark.parametrize(
    ("method", "length"),
    [(peers.welch_half_height, 100), (peers.specparam_peaks, 100), (peers.music_quartiles, 20)],
)
def test_each_peer_finds_two_clear_bands(method, length):
    if method is peers.specparam_peaks:
        pytest.importorskip("specparam")
    centers, half_width = method(simulate([0.9, 2.0], 0.15, rng=0).snapshots, 2, length)
    assert sorted(centers) == pytest.approx([0.9, 2.0], abs=0.05)
    assert half_width == pytest.approx(0.15, rel=0.4)
