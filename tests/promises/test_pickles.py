"""A pickle is no stored form: it loads in its own version, and any other refuses it at once."""

import copy
import pickle
import re
from pathlib import Path

import pytest

import ebfreq

pytestmark = pytest.mark.filterwarnings("ignore::ebfreq.FitWarning")
UNSIGNED = "0.1.0", "0.2.0"  # their pickles do not say which version wrote them


@pytest.fixture(scope="module")
def fit():
    return ebfreq.estimate(ebfreq.simulate([1.0], 0.1, rng=0).snapshots.ravel(), 2)


@pytest.mark.parametrize(
    "path",
    sorted(Path(__file__).parent.glob("*/*.pickle")),
    ids=lambda p: f"{p.parent.name}-{p.stem}",
)
def test_a_releases_pickle_is_refused_in_a_sentence(path, monkeypatch):
    release = path.parent.name
    if release == ebfreq.__version__:  # the number stays until the next release, so stand in for it
        monkeypatch.setattr("ebfreq._estimator.fit.__version__", f"{release}.post1")
    writer = "0.2.0 or earlier" if release in UNSIGNED else release
    with pytest.raises(pickle.UnpicklingError, match=f"by ebfreq {re.escape(writer)} .*JSON"):
        pickle.loads(path.read_bytes())


def test_another_versions_pickle_is_refused_before_its_contents_are_sought(fit):
    ours = ebfreq.__version__.encode()
    theirs = pickle.dumps(fit).replace(ours, b"9" * len(ours)).replace(b"Solution", b"Unknown_")
    with pytest.raises(pickle.UnpicklingError, match="pickled by ebfreq 999"):
        pickle.loads(theirs)


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_this_versions_pickle_loads_whole(fit, protocol):
    loaded = pickle.loads(pickle.dumps(fit, protocol))
    assert fit.warnings and loaded.to_dict() == fit.to_dict() and repr(loaded) == repr(fit)
    assert copy.deepcopy(fit).warnings[0].in_flags() == fit.warnings[0].in_flags()
