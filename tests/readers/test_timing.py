import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from ebfreq.readers import read


def signal(length):
    return np.round(np.sin(0.9 * np.arange(length)), 3)


@pytest.fixture
def load(tmp_path):
    def load(stamps, values=None, header="time (s)", **options):
        values = signal(len(stamps)) if values is None else values
        lines = [f"{stamp},{value}" for stamp, value in zip(stamps, values, strict=True)]
        path = tmp_path / "data.csv"
        path.write_text("\n".join([f"{header},x", *lines]))
        return read(path, **options)

    return load


def says(recording, words):
    return any(words in note for note in recording.notes)


@pytest.mark.parametrize(
    ("fs", "form"),
    [
        (44100, ".6f"),
        (48000, ".5f"),
        (256, ".3f"),
        (360, ".3f"),
        (600, ".3f"),
        (800, ".3f"),
        (1024, ".3f"),
        (300, ".2f"),
        (10, ".0f"),
        (3, ".2f"),
        (22050, ".5g"),
        (1 / 0.003, ".3f"),
    ],
)
def test_rounded_stamps_give_the_exact_rate(load, fs, form):
    recording = load([format(at / fs, form) for at in range(2000)])
    assert recording.fs == fs
    assert_array_equal(recording.data, signal(2000))


@pytest.mark.parametrize("fs", [1000, 256, 50])
@pytest.mark.parametrize("lost", [[250], [3, 100, 101, 102, 470], list(range(100, 220))])
def test_absent_rows_become_gaps(load, fs, lost):
    kept = np.delete(np.arange(500), lost)
    recording = load([f"{at / fs:.3f}" for at in kept], signal(500)[kept])
    expected = signal(500)
    expected[lost] = np.nan
    assert_array_equal(recording.data, expected)
    assert recording.fs == fs
    assert says(recording, f"become gaps: {len(lost)} in all")


def test_row_numbers_show_gaps_but_no_rate(load):
    recording = load([0, 1, 2, 3, 5, 6, 7, 8], header="sample")
    assert np.flatnonzero(np.isnan(recording.data)).tolist() == [4]
    assert recording.fs is None


@pytest.mark.parametrize("share", [0.01, 0.1])
def test_jitter_gets_a_note(load, share):
    recording = load((np.arange(1000) + np.random.default_rng(1).normal(0, share, 1000)) / 100)
    assert recording.fs == 100
    assert_array_equal(recording.data, signal(1000))
    assert says(recording, "jitter")


def test_a_drifting_clock_gets_a_note(load):
    recording = load(np.cumsum(0.01 * np.linspace(0.998, 1.002, 3000)))
    assert recording.fs == pytest.approx(100, rel=1e-3)
    assert says(recording, "drift")


UNEVEN = {
    "random arrivals": np.cumsum(np.random.default_rng(2).exponential(size=300)),
    "random steps": np.cumsum(np.random.default_rng(3).uniform(0.5, 1.5, size=300)),
    "rate rises a fifth": np.cumsum([0.012] * 150 + [0.01] * 150),
    "rate halves": np.cumsum([0.01] * 150 + [0.02] * 150),
    "clock restarts": np.tile(np.arange(150) / 100, 2),
    "row repeated": np.insert(np.arange(299), 150, 150) / 100,
    "mostly gap": np.r_[0:150, 10**9 : 10**9 + 150] / 100,
}


@pytest.mark.parametrize("stamps", UNEVEN.values(), ids=UNEVEN)
def test_uneven_steps_are_refused_unless_a_rate_is_given(load, stamps):
    with pytest.raises(ValueError, match=r"uneven.*data row \d+.*--fs"):
        load(stamps)
    recording = load(stamps, fs=100)
    assert_array_equal(recording.data, signal(300))
    assert says(recording, "uneven")


def test_newest_first_is_reversed(load):
    recording = load(np.arange(50)[::-1] / 10, signal(50)[::-1])
    assert_array_equal(recording.data, signal(50))
    assert recording.fs == 10


def test_a_missing_stamp_loses_no_sample(load):
    assert_array_equal(load(["", 0.1, 0.2, "", 0.4, 0.5, 0.6]).data, signal(7))


@pytest.mark.parametrize(
    ("header", "step", "form"),
    [
        ("date", "1h", "%Y-%m-%d %H:%M:%S"),
        ("date", "1h", "%d/%m/%Y %H:%M"),
        ("date", "1h", "%m/%d/%y %I:%M %p"),
        ("date,time", "1h", "%d.%m.%Y,%H:%M"),
        ("date,time", "12h", "%m/%d/%Y,%H:%M:%S"),
        ("date", "24h", "%d/%m/%Y"),
        ("date", "24h", "%d-%b-%Y"),
        ("date", "24h", "%Y%m%d"),
        ("time", "30min", "%H:%M:%S"),
    ],
)
def test_dates(load, header, step, form):
    recording = load(
        pd.date_range("2024-02-03", periods=60, freq=step).strftime(form), None, header
    )
    assert recording.fs == pytest.approx(1 / pd.Timedelta(step).total_seconds(), rel=1e-12)
    assert_array_equal(recording.data, signal(60))


def test_offsets_bridge_a_change_of_the_clocks(load):
    stamps = [f"2024-03-31T0{hour}:00+0{1 + (hour > 1)}:00" for hour in (0, 1, 3, 4, 5)]
    assert_array_equal(load(stamps, header="date").data, signal(5))


@pytest.mark.parametrize(("step", "form"), [("MS", "%Y-%m"), ("ME", "%F"), ("MS", "%d/%m/%Y")])
def test_months_are_even(load, step, form):
    recording = load(pd.date_range("2001", periods=40, freq=step).strftime(form), header="date")
    assert (recording.fs, recording.frequency_unit) == (12, "cycles/year")


def test_day_or_month_first_is_not_guessed(load):
    with pytest.raises(ValueError, match=r"day or the month first.*--fs"):
        load([f"{day:02d}/01/2024" for day in range(1, 11)], header="date")


@pytest.mark.parametrize(
    ("header", "fs", "unit", "words"),
    [
        ("time (h)", 24, "cycles/day", "agrees"),
        ("time (h)", 1, "cycles/hour", "agrees"),
        ("time (h)", 5, "cycles/time unit", "differs"),
        ("time (ms)", 1000, "Hz", "agrees"),
        ("time (ms)", 1001, "Hz", "differs"),
        ("time (ms)", 500, "Hz", "differs"),
        ("sample", 500, "Hz", "taken to be per second"),
    ],
)
def test_a_given_rate_wins_and_is_labelled_honestly(load, header, fs, unit, words):
    recording = load(range(30), header=header, fs=fs)
    assert (recording.fs, recording.frequency_unit) == (fs, unit)
    assert says(recording, words)
