from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

import ebfreq
from ebfreq.plots.report import band_name, plot_listed, sources, verdict

pytestmark = pytest.mark.filterwarnings("ignore::ebfreq.FitWarning")


@pytest.fixture(scope="module")
def tide():
    """Hourly heights: a line at two cycles a day, its third harmonic, and a weaker line below."""
    days = np.arange(9600) / 24
    heights = [0.3, 1, 0.2] @ np.cos(2 * np.pi * np.outer([0.83, 2, 6], days))
    heights += np.random.default_rng(0).normal(0, 0.1, days.size)
    return ebfreq.estimate(heights, 3, fs=1 / 3600, snapshot_length=480).in_natural_unit()


def test_slow_frequencies_and_their_times_share_a_natural_unit(tide):
    assert tide.unit == "cycles/day" and tide.centers == pytest.approx([0.83, 2, 6], abs=0.002)
    assert np.diff(tide.times) == pytest.approx(20)


def test_the_strongest_leads_and_its_harmonic_stands_under_it(tide):
    said = verdict(tide)
    assert sources(tide) == [1, 0] and said.headline.endswith("No check raised a warning.")
    assert "period is 12 hours" in said.findings[0][1] and "a harmonic at" in said.findings[0][1]


def test_the_warnings_of_a_fit_reach_their_bands():
    noise = np.random.default_rng(0).standard_normal((30, 100))
    said = verdict(ebfreq.estimate(noise, 1))
    assert said.headline.endswith("It is in doubt.") and not said.warnings
    assert any("not supported" in doubt for doubt in said.findings[0][2])


def test_no_warning_is_lost_and_none_becomes_markup(tide):
    odd = ebfreq.Diagnostic("in any words", bands=[0, 2], predicate="is odd.")
    said = verdict(replace(tide, warnings=(odd, "a <new> kind.")))
    assert [doubts for *_, doubts in said.findings] == [
        [f"its harmonic at {band_name(tide, 2).split(' at ')[1]} is odd."],
        ["it is odd."],
    ]
    assert "A &lt;new&gt; kind." in said._repr_html_()


def test_what_the_table_folds_is_counted_but_neither_named_nor_drawn():
    seconds = np.arange(20000) / 1000
    samples = [1, 1e-3, 1e-3] @ np.cos(2 * np.pi * np.outer([20, 60, 333], seconds))
    samples += np.random.default_rng(0).normal(0, 1e-4, seconds.size)
    fit = ebfreq.estimate(samples, fs=1000)
    assert fit.centers == pytest.approx([20, 60, 333], abs=0.01)
    (_, words, _), (name, _, _) = verdict(fit).findings
    assert "harmonic" not in words and name == "1 far weaker peak."
    spectrum, *marks = plot_listed(fit, ax=Figure().subplots()).lines
    assert [mark.get_xdata()[0] for mark in marks] == pytest.approx([20], abs=0.01)
    assert 40 < spectrum.get_xdata().max() < 250


def test_a_warning_about_a_band_that_is_not_listed_is_not_lost():
    samples = [1, 1e-3] @ np.cos(np.outer([0.5, 1.7], np.arange(4000)))
    fit = ebfreq.estimate(samples + np.random.default_rng(0).normal(0, 1e-4, 4000))
    odd = ebfreq.Diagnostic("the faint one is odd.", bands=[1], predicate="is odd.")
    assert verdict(replace(fit, warnings=(odd,))).warnings == ["The faint one is odd."]
