# %% [markdown]
# # 08. Does the paper hold? A replication report
#
# On G. Picci and B. Zhu, *An Empirical Bayes Approach to Frequency Estimation*,
# [arXiv:1910.09475](https://arxiv.org/abs/1910.09475). Computed by ebfreq, an executable edition of the
# paper, whose numbered notebooks derive each result.

# %% [markdown] tags=["not-in-report"]
# `ebfreq reproduce` runs this notebook last, and writes it as `report.html`: one page with no code, to
# print or to send. Every number and verdict below is computed, so most of the text comes from folded
# cells. The tests themselves are in `ebfreq.claims`, each beside its criterion.

# %% tags=["hide-input"]
# Imports, and the look of the figures.
# ruff: noqa: RUF001
import json
import re
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from IPython.display import Markdown, display

from ebfreq.claims import exact, ledger, sampled
from ebfreq.clustering import TooFewAnglesError
from ebfreq.experiments import find_notebook
from ebfreq.experiments.covariance_trials import diagonal_means
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.protocol import FIG3_BANDS, FIG7_BANDS, center_error, draw_trial
from ebfreq.experiments.readings import Reading, rival_errors
from ebfreq.experiments.summary import save_summary
from ebfreq.model import covariance_matrix
from ebfreq.plots import COLORS, ROLES, error_boxes, shade_bands, use_style
from ebfreq.realization import realize
from ebfreq.subspace import fit_lags

use_style()
plt.rcParams.update({"figure.dpi": 130, "figure.figsize": (7.5, 2.7), "font.size": 9})

# %% tags=["parameters"]
snr_db = 15
n_trials = 1000
seed = 0
n_jobs = -1
scheduler = None
checkpoint_dir = None
results_dir = None

# %% tags=["hide-input"]
# The runner of the trials.
if snr_db == float("inf"):
    raise ValueError("several claims are about the noise, so give a finite snr_db")
monte_carlo = MonteCarlo(
    n_trials, seed=seed, n_jobs=n_jobs, scheduler=scheduler, checkpoint_dir=checkpoint_dir
)

# %%
claims = [*exact.identities(), *exact.eigenvalue_limits(), *exact.exact_subspace()]
for experiments in sampled.covariance_claims, sampled.simulation_claims, sampled.map_claims:
    claims += experiments(monte_carlo, snr_db)
claims = ledger.in_order([*claims, *exact.beyond_measurement()])

# The figures draw the very trials that the claims were judged on.
printed, amended, textbook = (
    Reading(name, monte_carlo, snr_db) for name in ("printed", "amended", "textbook")
)
by_textbook = ledger.in_order(sampled.subspace_claims(textbook))

# %% tags=["hide-input"]
# Wording: tables, verdicts, and links to the notebooks.
rows = {row.id: row for row in claims}


def say(*paragraphs):
    text = "\n\n".join(filter(None, paragraphs))
    # A true minus sign, except in a command that the reader may copy.
    display(Markdown(re.sub(r"(`.*?`)|(?<= )-(?=\d)", lambda found: found[1] or "−", text)))


def table(header, lines):
    cells = [header, ["---"] * len(header), *lines]
    text = "\n".join(f"| {' | '.join(map(str, line))} |" for line in cells)
    return text.replace(" ± ", "&nbsp;±&nbsp;")


def counted(count, noun):
    return f"{count} {noun}{'' if count == 1 else 's'}"


def word(verdict, nearly=False):
    if verdict.startswith("holds"):
        return "nearly holds" if nearly else "holds"
    return verdict


def verdicts(row):
    return word(row.verdict_as_printed, row.nearly), word(row.verdict, row.nearly)


def is_mended(row):
    return row.verdict.startswith("holds") and row.verdict_as_printed != "holds"


def two_cells(row):
    before, after = (
        f"**{each.capitalize()}.**" if each == "not reproduced" else f"{each.capitalize()}."
        for each in verdicts(row)
    )
    if is_mended(row):
        after = f"{after[:-1]}; needs amendment {row.amendment}."
    if row.as_printed == "the same" and before == after:
        return f"{before} {sentence(row.with_changes)}", "The same."
    return f"{before} {sentence(row.as_printed)}", f"{after} {sentence(row.with_changes)}"


def sentence(text):
    return f"{text[0].upper()}{text[1:]}." if text else ""


def link(row):
    address = f"{find_notebook(row.notebook, '.py').stem}.ipynb#{row.section.replace(' ', '-')}"
    return f"[notebook {row.notebook}, “{row.section}”]({address})"


def gross(reading, count=100):
    return np.mean(reading.centers(count)["center_error"] > 0.02)


def middle(values, style=".1%"):
    return f"{np.median(values):{style}}" if np.median(values) < np.inf else "infinite"


# %% tags=["hide-input"]
# The result: what was checked, the two counts, and whether the stored default run agrees.
# A claim that is being added has no stored verdict yet.
default_run = rows | {row.id: row for row in ledger.read_csv(ledger.DEFAULT_RUN)}
differing = [row for row in claims if verdicts(row) != verdicts(default_run[row.id])]
as_printed, as_amended, tested = ledger.count_holding(claims)
simulations = [row for row in claims if row.group == "simulation"]
remarks = [row for row in claims if row.place.startswith(("Abstract", "Remark", "VIII"))]
remarks.append(rows["map-is-centre"])
parts = {
    "Equations and theorems, with Figs. 1 and 2": [
        r for r in claims if r not in simulations + remarks
    ],
    "The results that the text reports of Figs. 3 to 8": simulations,
    "Remarks, and interpretations of the simulations": remarks,
}
counts = [(part, *np.roll(ledger.count_holding(its), 1)) for part, its in parts.items()]
unlike = [f"its SNR is {snr_db:g} dB, not 15 dB"] * (snr_db != 15)
unlike += [f"it has {counted(n_trials, 'trial')}, not 1000"] * (n_trials < 1000)
theory, results, _ = (ledger.count_holding(its) for its in parts.values())
nearly = [row.place.split(", ")[0] for row in claims if row.nearly]
say(
    f"> **This run is not at the paper's settings:** {', and '.join(unlike)}. A verdict that changes "
    "for that reason is no finding about the paper." * bool(unlike),
    "The paper takes L snapshots of N samples, each a sum of sinusoids whose frequencies are drawn from "
    "bands. A subspace method estimates the bands' centres and half-width W, and a search then finds the "
    "most probable (MAP) frequencies. We wrote all this afresh from a copy of the arXiv source, "
    f"without its figures or the authors' code. We listed {len(claims)} claims, and could test "
    f"{tested}. Each has a criterion of ours, written with the method's behaviour in view, and is judged "
    "by it as printed and with the amendments below.",
    "**With two changes to the algorithm and five small corrections, the equations and theorems pass our "
    "numerical tests, and we reproduce the results reported of the figures.** "
    * (theory[1] == theory[2] and results[1] == results[2])
    + f"Of the {tested} claims, **{as_printed} hold as printed, and {as_amended} hold with the "
    f"amendments**." + " Theorem 1 needs none." * (rows["theorem-1"].verdict == "holds"),
    table(["Claims", "Tested", "Hold as printed", "Hold as amended"], counts),
    "Following the formulas to the letter, the method misses the centres by over 2% in "
    f"**{gross(printed):.0%}** of the trials at N = L = 100. With amendment 1 it does so in "
    f"**{gross(amended):.1%}**. The text also allows a second reading, with the biased covariance estimate "
    "that it names. That changes two formulas of Section IV, needs neither amendment 1 nor 5, and gives "
    f"**{gross(textbook):.1%}**. We cannot tell which the authors ran.",
    f"The counts include {counted(len(nearly), 'claim')} that *nearly* hold, with a reservation that the "
    f"appendix gives ({'; '.join(nearly)}). This run has {counted(n_trials, 'trial')} at {snr_db:g} dB, "
    f"with seed {seed}. "
    + (
        f"**It disagrees with our stored default run on {counted(len(differing), 'claim')}**, listed "
        "under “This run”."
        if differing
        else "Every verdict agrees with our stored default run."
    ),
)

# %% [markdown]
# ## The amendments

# %% tags=["hide-input"]
# The amendments, and how many claims need each.
amendments = {
    "1": ("Rank rule (52)", "Search the first N/2 ratios, and not all N − 1.", "Figs. 3 to 8"),
    "2": (
        "Iteration (51)",
        "Add each step to the latest iterate, and refit the amplitudes.",
        "Fig. 8",
    ),
    "3": ("(27) to (32)", "For these limits, do not subtract each snapshot's mean.", "the limits"),
    "4": (
        "(38) to (40)",
        "Call (39) a quasi-likelihood, and (40) a limit, as Remark 5 does.",
        "wording",
    ),
    "5": ("Before (28)", "For “biased” read “unbiased”.", "a misprint"),
    "6": ("Remark 6", "In the rank 4WN, take W in cycles per sample.", "a misprint"),
    "7": ("Proposition 2", "Exclude ω = 0.", "one point"),
}
mended = [row.amendment for row in claims if is_mended(row)]
say(
    table(
        ["No.", "Place", "Change", "Concerns", "Claims mended"],
        [(number, *change, mended.count(number)) for number, change in amendments.items()],
    ),
    f"One slip can fail several claims. Together these mend {len(mended)}, and undo "
    f"{len(mended) + as_printed - as_amended or 'none'} that held as printed. Our simulations use only 1 "
    "and 2, which we found by trying several. They still subtract the mean.",
)

# %% [markdown]
# ## Where we disagree

# %% tags=["hide-input"]
# The claims that fail even with the amendments, and two reservations. Each point has its condition.
failing = [row for row in claims if row.verdict == "not reproduced"]
least, rivals = amended.minima(), rival_errors(monte_carlo, snr_db)
paired = {score: values[: least["rank"].size] for score, values in amended.searches().items()}
subspace = amended.centers()["center_error"][: rivals["MUSIC"].size]
midrange = rivals["the midrange of each snapshot's peaks"]
on_the_map = [rows["map-is-centre"], rows["linearisation"]]
points = []
if all(row in failing for row in on_the_map) and np.median(least["map_shift"]) < np.inf:
    failing = [row for row in failing if row not in on_the_map]
    points.append(
        "**The MAP is not the centre** (two claims not reproduced). Section VII expects the two to be "
        "practically the same, and VIII-C suspects the linearisation for the gap. We find a median centre "
        f"error of {middle(paired['center_error'])} by the subspace method, {middle(paired['map_error'])} "
        f"after the amended search, and {middle(least['map_error'])} at the cost's exact minimum, which "
        "needs no linearisation."
        + " As we read the printed search, it stays at its start, so the first claim holds as printed."
        * (on_the_map[0].verdict_as_printed == "holds")
    )
if failing:
    places = "; ".join(dict.fromkeys(row.place for row in failing))
    points.append(
        f"**Not reproduced even as amended:** {counted(len(failing), 'claim')}, in {places}."
    )
if rows["conjecture-limit"].nearly:
    points.append(
        "**The conjecture of Remark 5 needs its conditions.** The MAP very nearly tends to the centre if L "
        "grows before N, the order that Section IV gives, and the bands are well apart. At a fixed L it "
        "would not; we do not count that."
    )
if np.median(midrange) < np.median(subspace) < np.inf:
    points.append(
        "**A simpler method is more accurate,** though the paper claims nothing about it. The midrange "
        f"of the snapshots' periodogram peaks has a median centre error of {middle(midrange, '.2%')}, "
        f"against {middle(subspace, '.2%')} as amended."
    )
say("\n".join(f"- {point}" for point in points) or "Nowhere, in this run.")

# %% [markdown] tags=["new-page"]
# ## The figures
#
# Our copy of the paper lacks its figures, and we have not seen its PDF. So each figure here is ours, and
# stands over what the text reports of the original. Where the text gives no axis values, we chose them.
#
# A *trial* follows Section VIII. It draws two bands at random, with W from 0.01 to 0.05 cycles per
# sample, and then N = L = 100 unless stated. The *SNR* is one band's power over the noise's. The *centre
# error* is the relative error of the two centres, in the Euclidean norm. We call one over 2% a *gross
# error*. The *width error* is the signed relative error of W. A trial whose rank is too low to give two
# centres has *failed*, and counts as an infinite error. No trial is dropped.
#
# In a box plot, the box holds the middle half of the trials, and the *whiskers* reach the furthest
# ones within 1.5 box lengths of it. The crosses beyond are the *outliers*. The paper leaves those aside
# in Fig. 6, and we do so in Fig. 8 too. A *bin* is 2π/N, and ± gives a standard error. A median is
# *erratic* if its standard error is over a third of it, as when half the trials are gross errors.
#
# Three of the paper's formulas carry most of what follows. Here $\tilde y$ is a snapshot less its mean,
# $\lambda_k$ are the eigenvalues of the Toeplitz matrix (28) in falling order, $\hat\theta$ is the
# subspace estimate of the centres, and $d$ is a linearised least-squares step.
#
# | Formula | As printed | As amended |
# |---|---|---|
# | the lags of (28) | $\frac{1}{N - \tau} \sum_t \tilde y(t + \tau)\, \tilde y(t)$, averaged | the same |
# | the rank (52) | the $k < N$ with the largest $\lambda_k^2 / \lambda_{k+1}^2$ | only $k \le N/2$ |
# | the search (51) | $\omega \leftarrow \hat\theta + d(\omega)$ | $\omega \leftarrow \omega + d(\omega)$ |

# %% tags=["hide-input"]
# What the figures share: the table under each, and boxes for both algorithms.
looks = {printed: ("as_printed", "as printed", -0.19), amended: ("subspace", "amended", 0.19)}


def reported(caption, *figures):
    chosen = [row for row in claims if row.place.split(", ")[-1] in figures]
    lines = [(row.claim, *two_cells(row)) for row in chosen]
    say(f"*{caption}*", table(["The text reports", "As printed", "As amended"], lines))


def both_boxes(errors, ticks, xlabel, ylabel, bound=None, start=None):
    fig, ax = plt.subplots(figsize=(7.5, 2.6))
    boxes = [([errors(reading, tick) for tick in ticks], *looks[reading][:2]) for reading in looks]
    if start:
        boxes.append(([start(tick) for tick in ticks], "data", "amended subspace method (Fig. 6)"))
    for place, (samples, role, label) in enumerate(boxes):
        offset = 0.8 * (place + 0.5) / len(boxes) - 0.4
        width, earlier = 0.62 / len(boxes), len(ax.texts)
        error_boxes(samples, ticks, ax=ax, role=role, label=label, offset=offset, width=width)
        for note in list(ax.texts)[earlier:]:  # the counts of failed trials
            note.set(
                y=0.02, text=note.get_text().replace(" ", "\n"), transform=ax.get_xaxis_transform()
            )
        for position, sample in enumerate(samples if bound else ()):
            share = f"{np.mean(sample > bound / 100):.1%}"
            ax.text(position + offset, 1300, share, ha="center", fontsize=8, color=COLORS[role])
    label = f"the paper's {bound}%" if bound else "no error"
    ax.axhline(bound or 0, color=COLORS["truth"], linestyle="--", linewidth=1, label=label)
    if bound:
        ax.set(yscale="log", ylim=(0.002, 4000), yticks=[0.01, 0.1, 1, 10, 100])
    else:
        lowest = 100 * min(sample.min() for samples, *_ in boxes for sample in samples)
        ax.set_yscale("symlog", linthresh=100, linscale=1.5)
        ax.axhspan(100, 3000, color=COLORS["data"], alpha=0.1, lw=0, label="logarithmic scale")
        ax.set(yticks=[-100, -50, 0, 50, 100, 300, 1000], ylim=(min(lowest, 0) - 10, 3000))
    ax.yaxis.set_major_formatter("{x:g}")
    ax.set(xlabel=xlabel, ylabel=f"{ylabel} (%)")
    fig.legend(loc="outside upper center", ncols=4)


# %% [markdown]
# ### Figs. 1 and 2. The eigenvalues of the exact covariance

# %% tags=["hide-input", "beside"]
# Figure: two panels of eigenvalues against their index. Each is a level stretch that drops to zero;
# the second stretch is twice as long and half as high.
fig, axes = plt.subplots(1, 2, sharey=True)
kernels = {"Fig. 1. Sinc kernel": (0.0, 40), "Fig. 2. Modulated sinc kernel": (1.0, 80)}
for ax, (title, (center, rank)) in zip(axes, kernels.items(), strict=True):
    values = np.linalg.eigvalsh(covariance_matrix(1000, center, 2 * np.pi * 0.02))[::-1]
    ax.plot(np.arange(1, 141), values[:140], ".", color=COLORS["truth"])
    ax.axvline(rank, color=COLORS["data"], ls="--", lw=1, label=f"the paper's rank, {rank}")
    ax.set(title=title, xlabel="index", ylabel="eigenvalue (power)")
    ax.legend(loc="upper right", framealpha=1)
plt.show()
reported(
    "The largest 140 of N = 1000 eigenvalues, for W = 0.02 cycles per sample. The centre of Fig. 2, "
    "1 radian per sample, is our choice.",
    "Fig. 1",
    "Fig. 2",
)

# %% [markdown]
# ### Fig. 3. The eigenvalues of the estimate

# %% tags=["hide-input", "beside"]
# Figure: estimated and exact eigenvalues against their index, whole and then magnified near zero, where
# the estimate's last ones fall below zero. Then the ratios of rule (52), with each rule's choice marked.
noise = 10 ** (-snr_db / 10)
true = np.linalg.eigvalsh(
    covariance_matrix(100, FIG3_BANDS.centers, FIG3_BANDS.half_width, 1, noise)
)
choices = {reading: reading.fig3()["rank"] for reading in looks}
apart = choices[printed] != choices[amended]
draw, index = np.argmax(apart), np.arange(1, 101)
estimate, other = (reading.fig3()["eigenvalues"][draw] for reading in (printed, textbook))
fig, (whole, near, rule) = plt.subplots(1, 3)
for ax, title in (whole, "The eigenvalues"), (near, "Magnified near zero"):
    ax.plot(index, true[::-1], "--", color=COLORS["truth"], label="exact", zorder=3)
    ax.plot(index, estimate, ".-", lw=0.8, ms=3, color=COLORS["data"], label="estimate (28)")
    ax.plot(index, other, lw=1.2, color=COLORS["peer"], label="second reading")
    ax.set(title=title, xlabel="index", ylabel="eigenvalue (power)")
near.axhline(0, color=COLORS["truth"], lw=0.7)
near.set_ylim(np.array([-1.2, 4]) * max(noise, -estimate[-1]))
ratios = (estimate[:-1] / estimate[1:]) ** 2
rule.semilogy(index[:-1], ratios, lw=0.8, color=COLORS["data"])
rule.axvline(50.5, color=COLORS["truth"], ls=":", lw=1)
for reading, (role, label, _) in looks.items():
    rank = choices[reading][draw]
    rule.plot(rank, ratios[rank - 1], ls="", ms=7, label=f"rank, {label}", **ROLES[role])
rule.set(title="Rule (52)", xlabel="index; dotted at N/2", ylabel="squared ratio", ylim=(0.5, None))
legends = zip(whole.get_legend_handles_labels(), rule.get_legend_handles_labels(), strict=True)
fig.legend(*(first + second for first, second in legends), loc="outside upper center", ncols=5)
plt.show()
reported(
    f"The table is about {counted(apart.size, 'draw')} at {snr_db:g} dB from the paper's bands for this "
    f"figure, whose asymptotic rank is 37. The two rules differ in {apart.sum()}, and we show the first"
    f"{' of those' * bool(apart.any())}. The second reading is the biased estimate, with the mean kept.",
    "Fig. 3",
)

# %% [markdown]
# ### Fig. 4. The half-width, against the noise

# %% tags=["hide-input", "beside"]
# Figure: box plots of the width error at falling SNR, for the printed rule and the amended one.
levels = sorted({15, 5, -5, -15, snr_db}, reverse=True)
both_boxes(lambda reading, snr: reading.widths(snr_db=snr), levels, "SNR (dB)", "width error")
plt.show()
each_box = f"Each box holds {counted(n_trials, 'trial')}"
reported(f"{each_box}. The low SNR is on the right, as the text has it.", "Fig. 4")

# %% [markdown]
# ### Fig. 5. The half-width, against the amount of data

# %% tags=["hide-input", "beside"]
# Figure: box plots of the width error as N and L grow together, for the printed rule and the
# amended one.
both_boxes(Reading.widths, (50, 100, 150, 200), "samples N, and as many snapshots L", "width error")
plt.show()
reported(f"{each_box}, at {snr_db:g} dB. The criterion uses three of these sizes.", "Fig. 5")

# %% [markdown]
# ### Fig. 6. The centres, by the subspace method

# %% tags=["hide-input", "beside"]
# Figure: box plots of the centre error against the number of snapshots, on a logarithmic axis, for the
# printed rule and the amended one, with a line at the paper's bound.
both_boxes(
    lambda reading, count: reading.centers(count)["center_error"],
    (50, 100, 200),
    "snapshots L",
    "centre error",
    2,
)
plt.show()
reported(f"{each_box}, at {snr_db:g} dB. Over it is the share that exceeds 2%.", "Fig. 6")

# %% [markdown]
# ### Fig. 7. The line spectrum

# %% tags=["hide-input", "beside"]
# Figure: the lines of one draw over the two true bands, and then how often each rank is found by the
# printed rule and by the amended one.
draws, hertz = printed.fig7(), 1 / (2 * np.pi)
first = np.argmax(draws["rank"] == 20)
shown = fit_lags(draws["lags"][first], 2, rank=20)
lines, powers = realize(shown.basis, 1.0).line_spectrum()
lines, shares = lines[lines > 1e-6], 100 * powers[lines > 1e-6] / powers[lines > 1e-6].sum()

fig, (spectrum, ranks) = plt.subplots(1, 2, width_ratios=(3, 2))
bands = hertz * FIG7_BANDS.centers, hertz * FIG7_BANDS.half_width
shade_bands(*bands, ax=spectrum, label="true bands")
spectrum.vlines(hertz * lines, 0, shares, color=COLORS["truth"], label="lines of (44)")
top = np.full(2, 1.12 * shares.max())
spectrum.plot(hertz * shown.centers, top, "v", color=COLORS["truth"], label="estimated centres")
spectrum.set(xlabel="frequency (Hz, at one sample a second)", ylabel="share of the power (%)")
spectrum.set(title="One draw, at rank 20")
spectrum.plot(bands[0], 1.1 * top, ls="", ms=8, label="true centres", **ROLES["truth"])
spectrum.set_ylim(0, 1.2 * top[0])
spectrum.legend(loc="center", fontsize=8, framealpha=1)
edges = np.arange(-2.5, 103, 5)
for reading, (role, label, offset) in looks.items():
    found = reading.fig7()["rank"]
    heights = 100 * np.histogram(found, edges)[0] / found.size
    ranks.bar(edges[:-1] + 2.5 + 5.5 * offset, heights, 2, color=COLORS[role], label=label)
ranks.axvline(12.4, color=COLORS["truth"], ls="--", lw=1, label="asymptotic rank")
ranks.set(
    title="The rank in all draws", xlabel="estimated rank, to the nearest 5", ylabel="draws (%)"
)
ranks.legend(loc="upper right", fontsize=8)
plt.show()
which = (
    "The lines are those of the first draw in which the printed rule gives the paper's rank of 20. The "
    "amended rule then gives it too."
    if draws["rank"][first] == 20
    else "The printed rule gave the paper's rank of 20 in none, so we set that rank in the first."
)
reported(
    f"{counted(draws['rank'].size, 'draw')} from the paper's bands for this figure, "
    f"at {snr_db:g} dB. {which}",
    "Fig. 7",
)

# %% [markdown]
# ### Fig. 8. The centres, by the MAP

# %% tags=["hide-input", "beside"]
# Figure: box plots of the MAP's error against the number of snapshots, on a logarithmic axis, for the
# printed algorithm and the amended one, with a line at the paper's bound.
both_boxes(
    lambda reading, count: reading.searches(count)["map_error"],
    (50, 100, 200),
    "snapshots L",
    "centre error",
    6,
    start=lambda count: amended.centers(count)["center_error"],
)
plt.show()
reported(
    f"At {snr_db:g} dB, with {counted(n_trials, 'trial')} in each amended box and "
    f"{printed.searches()['rank'].size} in each printed one. Over a box is the share that exceeds 6%. "
    "We fit one frequency a band to all the "
    "snapshots, as in Remark 4, and stop after at most 100 steps. The printed algorithm has both the "
    "printed rule and the printed search, so it inherits the gross errors of Fig. 6.",
    "Fig. 8",
)

# %% [markdown]
# ## What lies behind the verdicts
#
# ### Rule (52), and two readings of the covariance estimate


# %% tags=["hide-input"]
# A control: does keeping the mean cure the rule by itself, and does it harm the amended one?
def mean_kept_trial(rng, snr_db):
    bands, drawn = draw_trial(rng, snr_db=snr_db)
    lags, errors = diagonal_means(drawn.snapshots.T @ drawn.snapshots / 100), [np.inf, np.inf]
    for index, limit in enumerate((None, 50)):
        with suppress(TooFewAnglesError):
            found = fit_lags(lags, 2, guard=False, max_rank=limit).centers
            errors[index] = center_error(found, bands.centers)
    return {"gross": np.greater(errors, 0.02)}


mean_kept = ledger.fifth_of(monte_carlo).run(mean_kept_trial, snr_db=snr_db)["gross"].T

# %% tags=["hide-input"]
# Why the printed rule fails, and the second reading beside ours.
usual = printed.centers()
lost = usual["center_error"] > 0.02
versions = {
    "As printed": lost,
    "With the mean kept (amendment 3 alone)": mean_kept[0],
    "Our reading: the rule limited to N/2 (amendment 1)": amended.centers()["center_error"] > 0.02,
    "With amendments 1 and 3": mean_kept[1],
    "The second reading: dividing by N, with the mean kept": textbook.centers()["center_error"]
    > 0.02,
}
unlike_ours = [
    f"- {row.place}: *{row.claim}* Under our reading: {verdicts(rows[row.id])[1]}. Under the second: "
    f"{verdicts(row)[1]}; {row.with_changes}."
    for row in by_textbook
    if verdicts(row)[1] != verdicts(rows[row.id])[1]
]
say(
    "Rule (52) takes the rank to be where the ratio of neighbouring eigenvalues is largest. But once "
    "each snapshot's mean is subtracted, the entries of the estimate (28) add up to zero, so its "
    "smallest eigenvalue cannot be positive. An eigenvalue that lands near zero makes a huge ratio, "
    "and the rule then keeps eigenvectors of the noise. In this run the printed rule has "
    f"{counted(lost.sum(), 'gross error')} in {counted(n_trials, 'trial')} at L = 100, and in "
    f"{np.sum(lost & (usual['rank'] > 50))} of them its rank is over N/2. Two readings avoid that cause "
    f"({link(rows['biased'])}).",
    "- **Ours keeps the estimate (28), and limits the rule to N/2.** That is amendment 1. The "
    "word “biased” before (28) is then a slip.\n"
    "- **The second keeps the rule and that word, and changes the formulas twice.** It divides by N, "
    "and not by N − τ, and leaves the mean in. This is the textbook's biased estimator, which has no "
    "negative eigenvalue. If the authors ran it, then (52) is right as printed, and the slips are in "
    "the two formulas.",
    table(
        ["Version", "Trials", "Gross errors"],
        [(name, wrong.size, ledger.mean(wrong)) for name, wrong in versions.items()],
    ),
    f"We put all {len(by_textbook)} claims on (52) and Figs. 3 to 7 to the second reading too, most on a "
    f"fifth of the trials. Its verdict differs from our reading's on {len(unlike_ours) or 'none'}.",
    "\n".join(unlike_ours),
    "Our Fig. 3 draws both estimates, so you can judge their flat regions by eye, which is less strict "
    "than our criterion. We do not choose between the readings on that ground. The counts use ours because "
    "it changes one formula, and not two.",
)

# %% [markdown]
# ### Iteration (51), and the MAP's distance from the centre

# %% tags=["hide-input"]
# How far each search moves, and its error.
stages = {
    "Its start, the subspace estimate": (np.zeros(1), paired["center_error"]),
    "The amended search": (paired["map_shift"], paired["map_error"]),
    "The cost's exact minimum": (least["map_shift"], least["map_error"]),
}
say(
    "As printed, (51) measures a step from the latest iterate but adds it to the centre. So on reaching "
    "the minimum, where the step is zero, it would return to the centre. And with the amplitudes held "
    "fixed, even accumulating steps go only about a quarter of the way "
    f"({link(rows['iteration'])}). In this run the printed search ends a median of "
    f"{middle(printed.searches()['map_shift'], '.2f')} W from its start.",
    "This may well be a slip of notation, since the paper reports other errors for Fig. 8 than for Fig. 6, "
    "and its notation allows refitted amplitudes. Our search need not be the authors' either. It is local: "
    "it ends at a nearby minimum of the cost, or after 100 steps. Restarting at a random point is our "
    "choice, and we leave out the paper's optional ridge penalty.",
    "The paper itself finds the MAP less accurate than the subspace estimate, and suspects the "
    "linearisation. If that were the cause, the exact minimum of the cost would be more accurate than "
    "the search. We find it on a grid over the estimated bands, with amendment 1 and L = 100. Moves are in "
    "units of the true half-width W.",
    table(
        ["Estimate", "Trials", "Median move from the start", "Median centre error"],
        [
            (name, errors.size, f"{middle(moves, '.2f')} W", middle(errors))
            for name, (moves, errors) in stages.items()
        ],
    ),
    "Each snapshot draws its own frequency, while the cost of Remark 4 fits one to them all. That cost "
    "is very nearly the mean periodogram, upside down. So its minimum lies where the drawn frequencies "
    f"happened to crowd, which need not be the centre ({link(rows['linearisation'])}). The subspace "
    "method does not depend on this step.",
)

# %% [markdown]
# ### The comparison with classical methods

# %% tags=["hide-input"]
# The abstract's comparison, which the paper does not show.
row = rows["compares-favourably"]
errors = {
    "The subspace method, as printed": printed.centers()["center_error"][: subspace.size],
    "The subspace method, with amendment 1": subspace,
    "ESPRIT, on the whole N by N covariance, as Remark 6 has it": rivals["whole ESPRIT"],
    "ESPRIT, with a window of 8 samples": rivals["ESPRIT"],
    "MUSIC on each snapshot, with a window of 30, and then the median": rivals["MUSIC"],
    "The middle of where the mean periodogram is high": rivals["the mean periodogram's edges"],
    "The middle of the range of the snapshots' periodogram peaks": midrange,
}
say(
    "The abstract suggests that the method does well beside some classical ones, but the text shows no "
    f"comparison. We make one on the first {counted(subspace.size, 'trial')}, and judge the claim by the "
    "medians of ESPRIT and MUSIC, which the paper names, at the windows that suit them best at 15 dB "
    f"({link(row)}). As printed, the verdict is “{verdicts(row)[0]}”, and as amended "
    f"“{verdicts(row)[1]}”. The last two rows are simple methods of ours that look for a band's edges. "
    "The paper claims nothing about them.",
    table(
        ["Method", "Median centre error", "Gross errors"],
        [
            (name, middle(each, ".2%"), f"{np.mean(each > 0.02):.1%}")
            for name, each in errors.items()
        ],
    ),
)

# %% [markdown]
# ## Questions for the authors

# %% tags=["hide-input"]
# What we could not settle from the text.
weights, limit = rows["line-weights"], rows["conjecture-limit"]
questions = [
    "**Which covariance estimate did the simulations use, and over which range was (52) searched?** "
    "The answer decides between the two readings above.",
    "**How was (51) run?** Were the steps added up, and the amplitudes refitted? When did it stop, and "
    "where did it restart after leaving the band?",
    "**How does Fig. 8 combine the snapshots?** We pool them as in Remark 4. Does its bound of 6% leave "
    "the outliers aside, as that of Fig. 6 does? We assume so.",
    "**Are our axes near enough to the paper's?** Its PDF may answer this. The claim of an underestimate "
    "in Fig. 4 depends on how low the low SNR is. The amended rule's median width error is "
    f"{np.median(amended.widths(snr_db=-5)):+.0%} at −5 dB, and "
    f"{np.median(amended.widths(snr_db=-15)):+.0%} at −15 dB, where we judge it.",
    "**Does Remark 5 let L grow before N?** Section IV gives that order for its own and later limits, so "
    f"we judge the conjecture in it, and it {verdicts(limit)[1].replace('not', 'is not')}: "
    f"{limit.with_changes} ({link(limit)}).",
    "**Which weights do the lines carry in Section VI's weak convergence?** We have not read the "
    "companion paper's proof, and count nothing against it. No estimate uses the weights. The appendix has "
    f"what we measured with those of (44) ({link(weights)}).",
    "**Which classical methods does the abstract mean?** Remarks 6 and 7 set the named ones aside.",
    "**How does Theorem 1 relate to the work of Zhu and Wakin?** The abstract of reference 3 states a "
    "similar result for several bands. The paper cites work of theirs, but our copy lacks its "
    "bibliography. We have read only that abstract, and make no claim about priority.",
]
say("\n".join(f"{number}. {text}" for number, text in enumerate(questions, 1)))

# %% [markdown]
# ## This run

# %% tags=["hide-input"]
# What was run, where, and whether the stored default run agrees. No path or user's name is shown.
facts = {"Parameters": f"`snr_db` {snr_db:g}, `n_trials` {n_trials}, `seed` {seed}"}
record_path = Path(results_dir or "", "run.json")
record = json.loads(record_path.read_text()) if results_dir and record_path.exists() else {}
if command := record.get("last_command"):
    words, paper = ["ebfreq reproduce"], [f"{number:02}" for number in range(9)]
    words += ["--only", *command["notebooks"]] * (command["notebooks"] != paper)
    for name, value in record["parameters"].items():
        text = json.dumps(value, separators=(",", ":"))  # a value with quotes may name a file
        words += ["-p", name, "…" if '"' in text else f'"{text}"' if "[" in text else text]
    started = datetime.fromisoformat(command["started"])
    minutes, seconds = divmod(round((datetime.now(UTC) - started).total_seconds()), 60)
    resumed = ", after an earlier attempt whose finished trials it could reuse" * command["resumed"]
    commit = (command["commit"] or "none: not run from a Git checkout").replace(
        "-dirty", ", with changes that were not committed"
    )
    facts = {"Command": f"`{' '.join(words)}`", **facts} | {
        "Started": f"{started:%Y-%m-%d %H:%M} UTC",
        "Time taken": f"{minutes} min {seconds} s by the clock{resumed}",
        "Platform": command["platform"],
        "Versions": ", ".join(f"{name} {number}" for name, number in record["versions"].items()),
        "Commit": commit,
    }
changes = [
    (
        f"**{row.place}.** {row.claim}",
        *(" / ".join(verdicts(r)) for r in (default_run[row.id], row)),
    )
    for row in differing
]
say(
    table(["Item", "Record"], facts.items()),
    "`ebfreq reproduce` also records the command, versions, platform, time and commit here."
    * (not command),
    "Only those three parameters reach this report, which keeps the paper's other settings. The "
    "command is given without its output folder and the options that say where trials run, which "
    "change no result." * bool(command),
    "The stored default run has 1000 trials at 15 dB, with seed 0, and ships with ebfreq. "
    + (
        f"This run's verdicts differ from it on {len(differing)} of the {len(claims)} claims. Each "
        "cell gives the verdict as printed, and then as amended."
        if differing
        else f"This run agrees with it on both verdicts of all {len(claims)} claims."
    ),
    table(["Claim", "Default run", "This run"], changes) * bool(differing),
)

# %% [markdown]
# Agreement at the same seed shows only that the run repeats, and the amendments were chosen with that
# seed's trials in view. So test the tests. With `ebfreq reproduce --only 08 -p seed 1` the trials are
# new ones. With `-p snr_db -25` the signal is lost in the noise, and the claims on noisy data should fail.
#
# ### Limits of this report
#
# - The criteria are ours, and we wrote them knowing how the method behaves. Where the paper gives no
#   number, as for "small enough" or "low SNR", we took one that favours it.
# - Another reader would cut the text into other claims, and get other counts. The claims are not equally
#   important: a misprint counts as much as a theorem.
# - A computation is evidence, and no proof. For a limit, we check that the gap to it shrinks. We followed
#   the proof of Theorem 1 step by step in numbers.
# - "Not reproduced" means that our criterion was not met. The fault may lie in our reading.
#
# ### References
#
# 1. G. Picci and B. Zhu, *An Empirical Bayes Approach to Frequency Estimation*,
#    [arXiv:1910.09475](https://arxiv.org/abs/1910.09475). We read a copy of its LaTeX source, which
#    has no figures, bibliography or version number. Every verdict is on that text. We have not looked
#    for a later version, which may differ.
# 2. G. Picci and B. Zhu, *Approximation of stationary processes and Toeplitz Spectra*. By its
#    content, the companion on which Section VI rests. We read the abstract and the first paragraphs.
# 3. Z. Zhu and M. B. Wakin, *Approximating Sampled Sinusoids and Multiband Signals Using Multiband
#    Modulated DPSS Dictionaries*, [arXiv:1507.00029](https://arxiv.org/abs/1507.00029), 2015. We read
#    the abstract.

# %% [markdown] tags=["new-page"]
# ## Appendix: the ledger
#
# Every claim is here once, in the paper's order and in our words. The name in brackets is its row in
# `claims.csv`. After it comes the section of ebfreq's notebooks that derives or measures it, which on a
# screen is a link.
#
# A claim *nearly holds* if it meets the criterion with a reservation, which its measurement shows.
# *Clearly* means by over two
# standard errors, in a rank-sum test. The *occupied share* is the part of all frequencies that the
# bands and their mirror images cover. Where a criterion lists several sizes, the measurements follow
# in that order. Limits are computed on the bands of Fig. 7 unless stated. Figs. 4 to 6 have every
# trial, and costlier experiments a share of them.

# %% tags=["hide-input", "ledger"]
# The ledger.
lines = [
    (
        f"**{row.place}.** {row.claim} ({row.id}; {link(row)})",
        sentence(row.criterion),
        *two_cells(row),
    )
    for row in claims
]
definitions = ", ".join(f"({number})" for number in ledger.DEFINITIONS)
say(
    table(["Claim", "Criterion", "As printed", "As amended"], lines),
    f"The other numbered equations are definitions, and claim nothing: {definitions}. We number the "
    "appendix's equations on from (52).",
)

# %% tags=["hide-input"]
# Store the ledger and its counts.
if results_dir:
    ledger.write_csv(claims, Path(results_dir) / "claims.csv")
counts = {verdict: sum(claim.verdict == verdict for claim in claims) for verdict in ledger.VERDICTS}
counts |= {"holds as printed": as_printed, "holds as amended": as_amended}
save_summary(results_dir, "08_claims", counts)

# %% [markdown] tags=["not-in-report"]
# That ends the paper. It learns the prior from the covariance alone. Next,
# [notebook 09](09_exact_empirical_bayes.ipynb) asks what the rest of the data can add.
#
# ## Further reading
#
# No verdict rests on these.
#
# - D. Slepian, *Prolate Spheroidal Wave Functions, Fourier Analysis, and Uncertainty V: The
#   Discrete Case*, 1978. The eigenvectors of one band. **Opened:** the first paragraph.
# - S. Karnik, J. Romberg and M. A. Davenport, *Improved bounds for the eigenvalues of prolate
#   spheroidal wave functions and discrete prolate spheroidal sequences*,
#   [arXiv:2006.00427](https://arxiv.org/abs/2006.00427). Bounds on the transition region of one
#   band, at finite $N$. **Opened:** the abstract.
# - V. Eisler and I. Peschel, *Free-fermion entanglement and spheroidal functions*,
#   [arXiv:1302.2239](https://arxiv.org/abs/1302.2239). The same eigenvalue problem, in physics.
#   **Opened:** the abstract and the first paragraph.
# - Landau and Widom, 1980. The paper's source for the $\log N$ term in continuous time.
#   **Not opened.**
