"""What an index says of time: which axis it runs along, and which rows were lost."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from ebfreq._estimator.request import checked

VALUES = np.random.default_rng(0).normal(size=1000)
KEPT = np.r_[True, np.random.default_rng(1).random(998) > 0.08, True]
TIMES = pd.date_range("2024-01-01", periods=1000, freq="10ms")
DAYS = pd.date_range("2024-01-01", periods=1000)
WEEKDAYS = pd.bdate_range("2020-01-01", periods=1000)


def taken(data, fs=None, axis=-1):
    """Return the samples that would be fitted, and the kinds of the warnings about them."""
    request = checked(data, None, fs, "marginal", None, "auto", False, axis, "raise", "auto", None)
    assert request.omit_gaps == np.isnan(request.samples).any()
    return request.samples, [warning.kind for warning in request.file_warnings]


def labelled(kind, values, index):
    if kind == "pandas":
        return (pd.Series if values.ndim == 1 else pd.DataFrame)(values, index)
    dims = ("obs", "sensor")[: values.ndim]
    name = "obs" if kind == "xarray" else "time"
    return pytest.importorskip("xarray").DataArray(values, {name: ("obs", index)}, dims)


INDEXES = {
    "dates": (TIMES, 100),
    "spans": (TIMES - TIMES[0], 100),
    "seconds": (np.arange(1000) / 100, 100),
    "single seconds": (np.arange(1000, dtype="f4") / 100, 100),
    "Unix ms": (1_700_000_000_000 + 10 * np.arange(1000), 100),
    "text": (TIMES.astype(str), 100),
    "times of day": (TIMES.time, 100),
    "days": (DAYS.date, 365.25),
    "day first": (DAYS.strftime("%d/%m/%Y"), 1),
    "months": (pd.period_range("1900-01", periods=1000, freq="M"), 12),
    "quarters": (pd.period_range("1750", periods=1000, freq="Q"), 4),
    "years": (1900 + np.arange(1000) / 12, 12),
}


@pytest.mark.parametrize("kind", ["pandas", "xarray", "xarray, beside the dimension"])
@pytest.mark.parametrize("name", INDEXES)
def test_skipped_rows_are_gaps(name, kind):
    index, fs = INDEXES[name]
    whole = labelled(kind, VALUES, index)
    for data, expected in (whole, VALUES), (whole[KEPT], np.where(KEPT, VALUES, np.nan)):
        samples, warned = taken(data, fs)
        assert_array_equal(samples, expected)
        assert not warned


def test_time_may_be_a_level_or_run_along_one_row():
    series = pd.Series(VALUES, TIMES)[KEPT]
    for data in pd.concat({"a": series}), series.to_frame().T:
        assert_array_equal(np.isnan(taken(data, 100)[0]), ~KEPT)


@pytest.mark.parametrize(
    ("data", "fs"),
    [
        (pd.Series(VALUES)[KEPT], 1000),
        (pd.Series(VALUES, np.arange(1000) / 100)[KEPT], None),
        (pd.Series(VALUES, TIMES[::-1]), 100),
        (pd.Series(VALUES, np.round(np.arange(1000) / 600, 3)), 600),
        (pd.Series(VALUES, np.sort(VALUES)), 100),
        (pd.Series(VALUES, WEEKDAYS), None),
        (pd.Series(VALUES, WEEKDAYS)[KEPT], 252),
    ],
    ids=["row numbers", "no rate", "backwards", "rounded", "uneven", "weekdays", "lost weekdays"],
)
def test_steps_that_may_be_no_lost_time_stay_closed_and_are_warned_of(data, fs):
    samples, warned = taken(data, fs)
    assert_array_equal(samples, data)
    assert warned == ["uneven_times"]


@pytest.mark.parametrize(
    "index",
    [
        np.arange(1000) % 250,
        np.arange(1000)[::-1],
        3 * np.arange(1000),
        [f"r{k}" for k in range(1000)],
    ],
    ids=["joined", "reversed", "thinned", "names"],
)
def test_other_labels_say_nothing(index):
    samples, warned = taken(pd.Series(VALUES, index), 100)
    assert samples.size == 1000 and not warned


@pytest.mark.parametrize("week", ["Mon Tue Wed Thu Fri", "Sun Mon Tue Wed Thu"])
def test_weekends_are_no_gaps_unless_the_rate_counts_them(week):
    days = pd.bdate_range("2020-01-01", periods=1000, freq="C", weekmask=week)
    prices, open_days = pd.Series(VALUES, days), np.arange(1000) % 29 != 5
    for data, fs in (prices, 252), (prices, 5), (prices, 21), (prices[open_days], 252):
        samples, warned = taken(data, fs)
        assert samples.size == data.size and not warned
    for fs, either_way in (365, False), (7, False), ("index", False), (1, True):
        samples, warned = taken(prices, fs)
        assert samples.size == (days[-1] - days[0]).days + 1 and bool(warned) == either_way


def test_a_rate_that_fits_neither_the_steps_nor_the_rows_is_warned_of():
    hours = pd.date_range("2024-01-01", periods=1000, freq="h")
    assert taken(pd.Series(VALUES, hours).between_time("9:00", "15:00"), 6)[1] == ["uneven_times"]


@pytest.mark.parametrize("kind", ["pandas", "xarray"])
@pytest.mark.parametrize("name", INDEXES)
def test_a_table_with_time_down_its_rows_is_warned_of(name, kind):
    index, fs = INDEXES[name]
    table = labelled(kind, np.outer(VALUES, np.arange(16)), index)
    assert taken(table, fs)[1] == ["axis"]
    assert not taken(table, fs, axis=1)[1] + taken(table, fs, axis=0)[1] + taken(table.T, fs)[1]
    assert taken(table[KEPT], fs, axis=0)[1] == ["uneven_times"]


def test_a_column_of_times_is_warned_of_too():
    table = pd.DataFrame(np.ones((1000, 16))).assign(time_s=np.arange(1000) / 100)
    assert taken(table)[1] == ["axis"]


@pytest.mark.parametrize(
    "starts", [None, TIMES[::100], np.arange(10) / 10, pd.Index(2.0 * np.arange(10), name="time")]
)
def test_snapshots_may_be_labelled_with_their_starts(starts):
    assert not taken(pd.DataFrame(VALUES.reshape(10, 100), starts), 80)[1]
