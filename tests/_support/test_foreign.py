"""Other libraries' arrays. Stand-ins follow each protocol; the real ones are tried if installed."""

import io
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

import ebfreq
from ebfreq._support.foreign import as_samples
from ebfreq.covariance import sample_covariance

pytestmark = pytest.mark.filterwarnings("ignore::ebfreq.FitWarning")

TONE = np.sin(2 * np.pi * 0.123 * np.arange(600)) + np.random.default_rng(0).normal(0, 0.2, 600)
LOST = np.arange(600) % 200 == 7
SPOILED = np.where(LOST, -9999, TONE)


class Wrapper:
    """An array of no NumPy class, with whatever further attributes it is given."""

    dtype = "the library's own"

    def __init__(self, values, **attributes):
        self.values = np.asanyarray(values)
        vars(self).update(attributes, ndim=self.values.ndim, shape=self.values.shape)

    def __array__(self, dtype=None, copy=None):
        return np.asarray(self.values, dtype)

    def __getitem__(self, part):
        return self.values[part]


class Tensor(Wrapper):
    def __array__(self, dtype=None, copy=None):
        raise RuntimeError("it requires a gradient")

    def __getitem__(self, part):
        return Tensor(self.values[part])

    def detach(self):
        return Wrapper(self.values)


def library(name):
    return pytest.importorskip(name)


def quantity(kind, values, unit):
    if kind == "stand-in":
        return Wrapper(values, unit=unit)
    if kind == "astropy":
        return library("astropy.units").Quantity(values, unit)
    return library("pint").Quantity(values, unit)


MASKED = {
    "numpy": lambda values, mask: np.ma.array(values, mask=mask),
    "slices": lambda values, mask: Wrapper(np.ma.array(values.ravel(), mask=mask.ravel())),
    "attribute": lambda values, mask: Wrapper(values, mask=mask),
    "later rows": lambda values, mask: [values[0], *np.ma.array(values, mask=mask)[1:]],
    "elements": lambda values, mask: list(np.ma.array(values, mask=mask).ravel()),
    "pandas": lambda values, mask: pd.DataFrame(values, dtype="Float64").mask(mask),
    "astropy": lambda values, mask: library("astropy.utils.masked").Masked(values, mask),
    "nddata": lambda values, mask: library("astropy.nddata").NDDataArray(values, mask=mask),
    "pint": lambda values, mask: quantity("pint", np.ma.array(values, mask=mask), "V"),
    "xarray": lambda values, mask: library("xarray").DataArray(np.ma.array(values, mask=mask)),
    "torch": lambda values, mask: library("torch.masked").masked_tensor(
        *map(library("torch").tensor, (values, ~mask))
    ),
}


@pytest.mark.filterwarnings("ignore:The PyTorch API")
@pytest.mark.parametrize("kind", MASKED)
def test_a_mask_becomes_gaps(kind):
    mask = LOST.reshape(6, 100) & (np.arange(6) > 0)[:, None]
    samples = as_samples(MASKED[kind](TONE.reshape(6, 100), mask))
    assert_array_equal(samples[0:600].ravel(), np.where(mask.ravel(), np.nan, TONE))


def test_the_papers_own_functions_refuse_what_is_masked():
    with pytest.raises(ValueError, match=r"row 0 .*masked"):
        sample_covariance(np.ma.array(SPOILED, mask=LOST).reshape(6, 100))


@pytest.mark.parametrize("shape", [(600,), (6, 100), (600, 1)])
@pytest.mark.parametrize("kind", ["stand-in", "torch"])
def test_a_tensor_gives_what_its_numbers_do(kind, shape):
    values = TONE.reshape(shape)
    tensor = (
        Tensor(values) if kind == "stand-in" else library("torch").tensor(values).requires_grad_()
    )
    assert ebfreq.estimate(tensor, fs=100).to_dict() == ebfreq.estimate(values, fs=100).to_dict()


def test_tensors_of_types_that_numpy_lacks():
    torch = library("torch")
    assert as_samples(torch.tensor(TONE).bfloat16())[0:600] == pytest.approx(TONE, abs=0.01)
    assert_array_equal(as_samples(torch.tensor(1j * TONE).conj())[0:600], -1j * TONE)
    fit = ebfreq.estimate(TONE, torch.tensor(1), fs=torch.tensor(100.0), band=torch.tensor([9, 15]))
    assert fit.centers == pytest.approx([12.3], abs=0.02)


@pytest.mark.parametrize("kind", ["stand-in", "astropy", "pint"])
def test_a_unit_is_honoured_or_refused(kind):
    plain = ebfreq.estimate(TONE, fs=100, band=(10, 15))
    rate, band = quantity(kind, 100, "Hz"), quantity(kind, [10, 15], "Hz")
    fit = ebfreq.estimate(quantity(kind, TONE, "mV"), fs=rate, band=band)
    assert_array_equal(fit.centers, plain.centers)
    assert any("mV" in note or "millivolt" in note for note in fit.notes)
    for name, wrong in [
        ("fs", quantity(kind, 0.1, "kHz")),
        ("fs", quantity(kind, 100, "rad/s")),
        ("band", quantity(kind, [0.01, 0.015], "kHz")),
        ("band", (quantity(kind, 1, "kHz"), quantity(kind, 3, "kHz"))),
        ("snapshot_length", quantity(kind, 100, "s")),
    ]:
        with pytest.raises(TypeError, match=f"^{name} is in"):
            ebfreq.estimate(TONE, **{"fs": 100, name: wrong})
    with pytest.raises(TypeError, match="convert it to rad"):
        ebfreq.estimate(TONE, band=quantity(kind, [1, 2], "Hz"))
    with pytest.raises(TypeError, match="different units"):
        ebfreq.estimate([quantity(kind, TONE, unit) for unit in ("V", "mV")])


@pytest.mark.parametrize(
    "fs",
    [np.array(100.0), np.array([[100]], "u1"), [100], pd.Series([100]), Decimal(100)],
    ids=repr,
)
def test_a_rate_of_one_element_is_a_number(fs, tmp_path):
    np.save(tmp_path / "a.npy", TONE)
    assert ebfreq.estimate(TONE, fs=fs).fs == ebfreq.read(tmp_path / "a.npy", fs=fs).fs == 100


@pytest.mark.parametrize(
    "fs", [[1, 2], "100", True, np.timedelta64(10, "ns"), np.ma.masked], ids=repr
)
def test_no_other_rate_is(fs):
    with pytest.raises((TypeError, ValueError), match=r"^fs must be"):
        ebfreq.estimate(TONE, fs=fs)


def test_a_word_means_what_it_says():
    rows = ebfreq.simulate([0.94, 1.9], [0.03, 0.2], n_snapshots=30, rng=0).snapshots
    for word, equal in ("false", False), ("No", False), ("TRUE", True):
        widths = ebfreq.estimate(rows, 2, equal_widths=word, drift="false").half_widths
        assert (np.ptp(widths) < 0.01) == equal
    assert np.isrealobj(ebfreq.simulate(1, 0.1, complex_valued="false").snapshots)
    for name in "equal_widths", "drift":
        with pytest.raises(ValueError, match=f"{name} must be True"):
            ebfreq.estimate(rows, **{name: "never"})


def test_the_word_false_resamples_nothing(tmp_path):
    np.savetxt(tmp_path / "a.csv", np.c_[np.arange(600), TONE], header="time x", comments="")
    assert "resampled" not in str(ebfreq.read(tmp_path / "a.csv", resample="false").notes)


@pytest.mark.parametrize(
    ("data", "named"),
    [
        ("hum.wav", "ebfreq.read"),
        (Path("hum.wav"), "ebfreq.read"),
        (io.BytesIO(), "ebfreq.read"),
        ({"x": TONE}, "a dict"),
        (iter(TONE.tolist()), "list_iterator"),
        (None, "NoneType"),
        (sparse.csr_array(np.eye(9)), "csr_array"),
        (np.zeros(9, [("time", float), ("volts", float)]), "columns time, volts"),
        (
            pd.DataFrame({"t": pd.date_range("2024", periods=600), "x": TONE}),
            "DataFrame.*Timestamp",
        ),
        (np.arange(600).astype("M8[s]"), "datetime64"),
        ([1.0, None], "None"),
        ((100, TONE), "pass only samples"),
    ],
    ids=lambda each: type(each).__name__,
)
def test_what_cannot_be_used_is_named(data, named):
    with pytest.raises((TypeError, ValueError), match=named):
        ebfreq.estimate(data)
