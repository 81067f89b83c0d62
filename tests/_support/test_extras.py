import sys

import pytest

from ebfreq._support.extras import require
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.peers import specparam_peaks


def test_only_a_missing_package_names_its_extra():
    require("data", "numpy")
    with pytest.raises(ImportError, match=r'needs absent, from the `data` extra.*-e "\.\[data\]"'):
        require("data", "numpy", "absent")


def test_a_scheduler_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ValueError, match="`dask` extra"):
        MonteCarlo(1, scheduler="tcp://127.0.0.1:0").run(dict)


def test_a_peer_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "specparam", None)
    with pytest.raises(ImportError, match="`peers` extra"):
        specparam_peaks([[0.0]], 1, 1)


def test_the_cure_can_be_pasted_though_the_path_has_a_space(monkeypatch):
    monkeypatch.setattr(sys, "executable", "/a b/python")
    with pytest.raises(ImportError, match='"/a b/python" -m pip'):
        require("data", "absent")
