import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from ebfreq._support.catalogue import find_notebook
from ebfreq.claims import exact, ledger, sampled
from ebfreq.claims._statistics import clearly_below
from ebfreq.claims.sampled.section_vii import _limit_claim, _local_search_claim
from ebfreq.experiments import simulations
from ebfreq.experiments.monte_carlo import MonteCarlo

RELEASED = Path(__file__).parents[1] / "promises/0.1.0/finished_run/claims.csv"
DEFAULT_RUN = ledger.read_csv(ledger.DEFAULT_RUN)


@pytest.fixture(scope="module")
def checkpoint_dir(tmp_path_factory):
    return tmp_path_factory.mktemp("checkpoints")


@pytest.fixture(scope="module")
def in_noise(checkpoint_dir):
    runner = MonteCarlo(20, n_jobs=1, checkpoint_dir=checkpoint_dir)
    claims = [*exact.identities(), *exact.eigenvalue_limits(), *exact.exact_subspace()]
    for experiments in sampled.covariance_claims, sampled.simulation_claims, sampled.map_claims:
        claims += experiments(runner, -25)
    return [*claims, *exact.beyond_measurement()]


def test_every_statement_is_judged_once(in_noise):
    assert max(Counter(claim.id for claim in in_noise).values()) == 1
    listed = Path(ledger.__file__).with_name("statements.toml").read_text(encoding="utf-8")
    names = re.findall(r"^\[claims\.(.*)\]$", listed, re.MULTILINE)
    assert [claim.id for claim in ledger.in_order(in_noise)] == names
    assert [claim.id for claim in DEFAULT_RUN] == names


def test_the_ledger_covers_the_paper(in_noise):
    places = {place for claim in in_noise for place in claim.place.split(", ")}
    for first, last in re.findall(r"\((\d+)\) to \((\d+)\)", " ".join(places)):
        places |= {f"({number})" for number in range(int(first), int(last) + 1)}
    definitions = {f"({number})" for number in ledger.DEFINITIONS}
    assert not places & definitions
    # How many of each the paper's source has.
    last = {"({})": 69, "Fig. {}": 8, "Remark {}": 7, "Proposition {}": 2, "Lemma {}": 2}
    last |= {"Theorem {}": 1, "Corollary {}": 1}
    numbered = {kind.format(n) for kind, count in last.items() for n in range(1, count + 1)}
    assert numbered - places == definitions


def test_every_row_names_a_heading_of_its_notebook(in_noise):
    def headings(number):
        source = find_notebook(number, ".py").read_text(encoding="utf-8")
        return re.findall(r"^# #+ (.*)$", source, re.MULTILINE)

    assert not [(c.id, c.section) for c in in_noise if c.section not in headings(c.notebook)]


@pytest.mark.parametrize(
    ("printed", "amended", "verdict", "group", "counts"),
    [
        (True, True, "holds", "theory", (1, 1, 1)),
        (False, True, "holds with a correction", "erratum", (0, 1, 1)),
        (True, False, "not reproduced", "disagreement", (1, 0, 1)),
        (False, False, "not reproduced", "disagreement", (0, 0, 1)),
    ],
)
def test_two_verdicts_make_one_row_with_one_denominator(printed, amended, verdict, group, counts):
    halves = ledger.row("trace", "x", "1", ledger.judge(printed))
    row = ledger.twice(halves, ledger.row("trace", "x", "2", ledger.judge(amended)))
    assert (row.verdict, row.group, row.as_printed, row.with_changes) == (verdict, group, "1", "2")
    assert row.verdict_as_printed == ("holds" if printed else "not reproduced")
    assert ledger.count_holding([row, ledger.row("lemma-1", "untestable")]) == counts


def test_a_figure_that_needs_an_amendment_still_reads_as_it_did_in_released_notebooks():
    row = ledger.twice(*(ledger.row("few-snapshots", "x", "", ledger.judge(met)) for met in (0, 1)))
    assert (row.verdict, row.verdict_as_printed) == ("holds", "not reproduced")
    assert ledger.count_holding([row]) == (0, 1, 1)


def test_a_row_cannot_have_two_criteria():
    with pytest.raises(ValueError, match="same criterion"):
        ledger.twice(ledger.row("trace", "within 1%"), ledger.row("trace", "within 5%"))


def test_a_row_that_was_measured_twice_names_its_amendment(in_noise):
    for claim in [*in_noise, *DEFAULT_RUN]:
        if claim.as_printed != "the same" or claim.verdict != claim.verdict_as_printed:
            assert claim.amendment, claim.id


def test_the_default_run_is_fair_to_the_authors():
    rows = {claim.id: claim for claim in DEFAULT_RUN}
    for name in "conjecture", "conjecture-limit":
        assert (
            rows[name].verdict_as_printed == "holds"
            and "L growing before N" in rows[name].criterion
        )
    assert (
        rows["line-weights"].verdict == rows["line-weights"].verdict_as_printed == "not checkable"
    )


def test_every_figure_has_rows_with_the_printed_result_and_one_that_noise_fails(in_noise):
    rows = [claim for claim in in_noise if claim.group == "simulation"]
    assert all(row.with_changes and row.as_printed for row in rows)
    # Released copies of notebook 08 split this column, and readers of claims.csv may too.
    assert all(r.measured.endswith(f"{r.with_changes}; as printed {r.as_printed}") for r in rows)
    failed = {row.place for row in rows if row.verdict == "not reproduced"}
    assert {f"Fig. {number}" for number in range(3, 9)} <= failed


@pytest.mark.parametrize(
    ("search", "verdict"),
    [
        ({"amplitudes": "refit"}, "holds"),
        ({"amplitudes": "fixed"}, "not reproduced"),
        ({"amplitudes": "refit", "accumulate": False}, "not reproduced"),
    ],
)
def test_a_search_that_stops_short_fails_the_row_on_local_search(search, verdict):
    row = _local_search_claim(MonteCarlo(1, n_jobs=1), n_snapshots=200, snr_db=15, **search)
    assert row.verdict == verdict


@pytest.mark.parametrize(
    ("centers", "verdict", "nearly"),
    [([0.94, 1.59], "holds", True), ([0.94, 1.2], "not reproduced", False)],
)
def test_the_limit_of_the_map_is_near_the_centre_only_for_distant_bands(centers, verdict, nearly):
    row = _limit_claim(np.array(centers), 0.1)
    assert (row.verdict, row.nearly) == (verdict, nearly)


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0", "0.3.0"])
def test_released_ids_stay(in_noise, release):
    released = ledger.read_csv(RELEASED.parents[2] / release / "finished_run/claims.csv")
    # The paper does not make this claim, which only the first release had.
    assert {claim.id for claim in released} - {claim.id for claim in in_noise} <= {
        "noise-in-practice"
    }
    assert not any(claim.verdict_as_printed for claim in released)


def test_the_ledger_shares_the_trials_of_notebook_07(in_noise, checkpoint_dir):
    before = set(checkpoint_dir.iterdir())
    runner = MonteCarlo(20, n_jobs=1, checkpoint_dir=checkpoint_dir)
    for trial in simulations.capped_width_trial, simulations.capped_center_trial:
        runner.run(trial, n_samples=100, n_snapshots=100, snr_db=-25.0)
    assert set(checkpoint_dir.iterdir()) == before


def test_the_csv_reads_back_and_only_gains_columns(in_noise, tmp_path):
    path = tmp_path / "claims.csv"
    ledger.write_csv(in_noise, path)
    assert ledger.read_csv(path) == in_noise
    old, new = (each.read_text(encoding="utf-8").splitlines()[0] for each in (RELEASED, path))
    assert new == old + ",group,with_changes,as_printed,nearly,verdict_as_printed,amendment,section"


def test_a_ledger_without_groups_gets_its_single_tally():
    tally = "Tally: 24 hold, 14 hold with a correction, 9 not reproduced, 4 not checkable"
    assert ledger.result_by_group(ledger.read_csv(RELEASED)) == tally
    assert ledger.tally(ledger.read_verdicts(RELEASED)) == tally


def test_the_result_is_counted_within_groups():
    rows = [("remark", "not checkable"), *[("simulation", "holds")] * 2, ("remark", "holds")]
    claims = [ledger.Claim("", "", "", "", "", "", verdict, group) for group, verdict in rows]
    lines = ["simulation:   2 hold", "remark:       1 holds, 1 not checkable"]
    assert ledger.result_by_group(claims).splitlines() == lines
    claims[1] = replace(claims[1], nearly=True)
    assert ledger.result_by_group(claims).startswith("simulation:   2 hold (1 only nearly)\n")


def test_chance_alone_seldom_makes_a_sample_clearly_lower():
    pairs = np.random.default_rng(0).exponential(size=(400, 2, 300))
    assert np.mean([clearly_below(a, b) for a, b in pairs]) < 0.05
    assert all(clearly_below(a, 2 * b) for a, b in pairs)
    assert not clearly_below([1, 1, 1], [np.inf] * 3)
    assert not clearly_below([np.inf] * 50, [np.inf] * 50)


def test_a_gain_is_clear_even_where_half_the_trials_fail():
    rng = np.random.default_rng(0)
    better, worse = (rng.exponential(size=500) + 100 * (rng.random(500) < p) for p in (0.2, 0.5))
    assert clearly_below(better, worse) and not clearly_below(worse, better)
