# %% [markdown]
# # 13. Appendix: interpretations and errata
#
# The lessons teach Picci and Zhu's method in a form that works. In a few places that form is not
# quite what the page says. **What happens if we follow the paper to the letter, how else can its
# text be interpreted, and why do the results differ?**
#
# This appendix is for looking things up, after notebooks [04](04_covariance_and_rank.ipynb) to
# [07](07_simulations.ipynb). It has four parts, with the most important first. None of them touches
# the paper's central argument, which runs from the uniform prior through Theorem 1 to the subspace
# method.
#
# | Part | Where in the paper | In short |
# |---|---|---|
# | 1. Two places that decide Section VIII | the rank rule (52) | Limit it to $N/2$, or change (28). |
# | | iteration (51) | Add up the steps, refit the amplitudes, and stop at 100 steps. |
# | 2. Statements that we would qualify | Sections VII, VIII-C | At these sizes the MAP is not the centre. |
# | | Section VII | The minimum is unique only for $W$ up to half a DFT bin. |
# | | Section VIII-A | Some errors in the rank do reach the centres. |
# | | Remarks 3 and 6 | Both hold. We add that a weak band can be lost, and a use for ESPRIT. |
# | 3. Approximations worded as exact | (27) to (32), (36) | Subtracting the mean changes the limits. |
# | | Corollary 1, Proposition 1 | The small eigenvalues are not exactly zero. |
# | | Section VI | An open question: which weights do the lines carry? |
# | | (38) to (40) | The snapshots are not Gaussian. |
# | 4. Errata | throughout | A word, a factor or a unit. |
#
# **We found the interpretation of part 1 by trying several**, all shown below. We kept the one that
# best matches what the arXiv text reports. We have seen neither the authors' figures nor their
# code, and cannot know that it is what they ran. A second reading of the covariance estimate fits the
# simulations too. [Notebook 08](08_claims.ipynb) has the verdicts on each claim.

# %% tags=["hide-input"]
# Imports, and the look of the figures.
import matplotlib.pyplot as plt
import numpy as np
from scipy.linalg import toeplitz

from ebfreq import concentration, covariance, model
from ebfreq.experiments.covariance_trials import diagonal_means
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.protocol import (
    FIG3_BANDS,
    FIG7_BANDS,
    Bands,
    center_error,
    draw_trial,
    width_error,
)
from ebfreq.experiments.simulations import upper_whisker
from ebfreq.experiments.subspace_trials import spectrum_distance
from ebfreq.experiments.summary import save_summary
from ebfreq.likelihood import maximize_likelihood
from ebfreq.map_global import global_map
from ebfreq.map_search import design_matrix, fit_amplitudes, gradient_matrix, local_map, map_cost
from ebfreq.plots import COLORS, ROLES, use_style
from ebfreq.rank import arccos_center, half_width_from_rank, ratio_rank
from ebfreq.realization import realize
from ebfreq.subspace import fit_lags

use_style()

# %% tags=["parameters"]
n_samples = 100  # N in the random trials; the worked examples have sizes of their own
n_snapshots = 100  # L
snr_db = 15.0  # signal-to-noise ratio of one band, in dB
n_trials = 400  # for the rank rule; other experiments take a share, and print how many
seed = 0
n_jobs = -1
scheduler = None
checkpoint_dir = None
results_dir = None

# %% [markdown]
# Random trials follow Section VIII, as in notebook 07: `draw_trial` draws two bands and then their
# snapshots. The **centre error** is $\|\hat\theta - \theta\| / \|\theta\|$, and we call one over 2%
# a **gross error**. The **width error** is $(\hat W - W) / W$. A fit that yields fewer angles than
# there are bands has failed, and counts as an infinite error.
#
# Several tables give an estimate of the noise variance in units of the true one, so this appendix
# needs some noise.

# %% tags=["hide-input"]
# Runners for each share of the trials, and the score of a fit that may have failed.
if np.isinf(snr_db):
    raise ValueError("this appendix compares with the true noise variance, so give a finite snr_db")
settings = {"n_samples": n_samples, "n_snapshots": n_snapshots, "snr_db": snr_db}
runner = {"seed": seed, "n_jobs": n_jobs, "scheduler": scheduler, "checkpoint_dir": checkpoint_dir}
shares = (1, 0.4, 0.2, 0.05)
every, some, fifth, few = (MonteCarlo(max(1, round(x * n_trials)), **runner) for x in shares)


def try_fit(lags, n_bands=2, **rule):
    try:
        return fit_lags(lags, n_bands, **rule)
    except ValueError:
        return None


def error_of(fit, bands):
    return center_error(fit.centers, bands.centers) if fit else np.inf


# %% [markdown]
# ## 1. Two places that decide Section VIII
#
# ### The range of the rank rule
#
# Let $\lambda_1 \ge \dots \ge \lambda_N$ be the eigenvalues of $T$, the Toeplitz estimate (28) of
# the covariance. The eigenvalue-ratio rule (52) takes the rank to be
#
# $$
# \hat n = \arg\max_{1 \le k < N} \frac{\lambda_k^2}{\lambda_{k+1}^2}.
# $$
#
# It looks for the drop from the signal's eigenvalues to those of the noise. But a ratio is also
# large when its denominator is near zero. In the list 9, 8, 0.5, 0.3, 0.001, the drop from 8 to 0.5
# loses to the one from 0.3 to 0.001.
#
# The eigenvalues of $T$ always reach zero, and here is why. The paper subtracts each snapshot's
# mean, so the entries of each snapshot $\tilde y_k$ add up to zero. So do the entries of its outer
# product, and those of $S$, the mean (27) of the outer products. $T$ is $S$ with each diagonal
# replaced by its mean, which keeps the total. With $\mathbf 1$ a column of ones, that says
#
# $$
# \mathbf 1^\top T\, \mathbf 1 = \mathbf 1^\top S\, \mathbf 1
# = \frac1L \sum_k (\mathbf 1^\top \tilde y_k)^2 = 0 .
# $$
#
# If all the eigenvalues were positive, this would be positive too. So $\lambda_N \le 0$, at every
# $N$ and $L$. We check it on the bands of the paper's Fig. 3.

# %%
example = model.simulate(FIG3_BANDS.centers, FIG3_BANDS.half_width, rng=seed)
S = covariance.sample_covariance(example.snapshots)
T = covariance.toeplitz_covariance(example.snapshots)
assert np.allclose(T[0], diagonal_means(S)) and np.allclose([S.sum(), T.sum()], 0)
smallest = np.linalg.eigvalsh(T)[0]
print(f"Smallest eigenvalue {smallest:.3f}, noise variance {example.noise_variance:.3f}")

# %% [markdown]
# If an eigenvalue lands close to zero, the ratio just before it wins, whatever the signal is. In
# weak noise that happens by chance. In strong noise it happens nearly always: the noise lifts all the
# other eigenvalues, while subtracting the mean holds the last one near zero. Here are two ways to keep
# the rule away from there.
#
# - **The rule limited to $N/2$** searches only $k \le N/2$. Notebooks 07 and 08 use it to judge the
#   simulations. It changes the printed range, but in the paper's spirit: the paper expects the largest
#   ratio where the eigenvalues level off.
# - **The regularised rule** first raises the small eigenvalues well above zero. It is ours, the one
#   that [notebook 04](04_covariance_and_rank.ipynb) teaches, and the library's default.
#
# ### Six versions against the paper's text
#
# The range is not the only thing that we might change. Perhaps the authors left the means in. And
# the text calls (28) the *biased* estimator, a name that belongs to dividing each lag's sum by $N$,
# and not by $N - \tau$. That version shrinks lag $\tau$ by the factor $1 - \tau/N$, and in return
# has no negative eigenvalue. So each version of the method is a way to estimate the lags, and a
# rule for the rank.


# %%
def versions(Y):
    L, N = Y.shape
    centred, raw = covariance.lag_covariances(Y), diagonal_means(Y.T @ Y / L)
    shrink, printed = 1 - np.arange(N) / N, {"guard": False}
    return {
        "as printed": (centred, printed),
        "limited": (centred, {"guard": False, "max_rank": N // 2}),
        "regularised": (centred, {"min_rank": 4}),
        "mean kept": (raw, printed),
        "1/N, mean removed": (shrink * centred, printed),
        "1/N, mean kept": (shrink * raw, printed),
    }


names = list(versions(example.snapshots))

# %% [markdown]
# One trial applies all six to the same snapshots, and notes each one's rank and width error. It
# also notes the *noise level*: the median of the smaller half of the eigenvalues, over the true
# noise variance. Finding the centres takes longer, so we do that only for the versions named in
# `centers_of`.


# %%
def rank_trial(rng, bands=None, centers_of=(), **settings):
    if bands:
        drawn = model.simulate(bands.centers, bands.half_width, rng=rng, **settings)
    else:
        bands, drawn = draw_trial(rng, **settings)
    scores = {"rank": [], "width": [], "noise": [], "center": []}
    for name, (lags, rule) in versions(drawn.snapshots).items():
        if name not in (
            "limited",
            "regularised",
        ):  # these two have the eigenvalues of the row before
            values = np.linalg.eigvalsh(toeplitz(lags))
        rank = ratio_rank(values, **rule)
        scores["rank"].append(rank)
        scores["width"].append(width_error(np.pi * rank / (4 * lags.size), bands.half_width))
        scores["noise"].append(np.median(values[: lags.size // 2]) / drawn.noise_variance)
        error = (
            error_of(try_fit(lags, rank=rank, guard=False), bands) if name in centers_of else np.nan
        )
        scores["center"].append(error)
    return scores | {"asymptotic_rank": 4 * bands.half_width * lags.size / np.pi}


# %% [markdown]
# The text makes a statement about each of four figures, and we run the experiment behind each.
#
# - **Fig. 3:** the small eigenvalues overlap the theoretical ones. So the noise level should be
#   near 1.
# - **Fig. 4:** the width is overestimated at high SNR, and underestimated at low SNR. The text does
#   not say how low; we take $-15$ dB.
# - **Fig. 6:** outliers apart, the centre error is under 2% even at $L = 50$. So the upper whisker
#   of the box plot should end below 2%.
# - **Fig. 7:** one draw gave rank 20. So that rank should not be rare. We ask for 5% of draws, as
#   notebook 08 does.

# %%
fig3 = few.run(rank_trial, bands=FIG3_BANDS, **settings)
fig4_high = every.run(rank_trial, centers_of=names[:3], **settings)
fig4_low = every.run(rank_trial, **settings | {"snr_db": -15})
fig6 = every.run(rank_trial, centers_of=names, **settings | {"n_snapshots": 50})
fig7 = every.run(rank_trial, bands=FIG7_BANDS, **settings)

# %% tags=["hide-input"]
# A table of the six versions against the four statements.
print(f"{n_trials} trials; {few.n_trials} for Fig. 3")
print(f"{'':18}{'Fig. 3':>12}{'Fig. 4, median width':>23}{'Fig. 6':>10}{'Fig. 7':>10}")
print(f"{'':18}{'noise level':>12}{snr_db:12g} dB{'-15 dB':>8}{'whisker':>10}{'rank 20':>10}")
for i, name in enumerate(names):
    high, low = (np.median(run["width"][:, i]) for run in (fig4_high, fig4_low))
    row = f"{name:18}{np.median(fig3['noise'][:, i]):12.2f}{high:+15.0%}{low:+8.0%}"
    print(
        f"{row}{upper_whisker(fig6['center'][:, i]):10.1%}{np.mean(fig7['rank'][:, i] == 20):10.0%}"
    )

# %% [markdown]
# At the default parameters we find the following.
#
# - **As printed**, the rule makes the band several times too *wide* at low SNR. And it has so many
#   gross errors that a box plot no longer draws them as outliers.
# - **Limiting the rule** is a single change, and matches all four statements.
# - **Regularising it** does much the same. But that is our invention, and nothing in the text
#   suggests it.
# - **Keeping the mean** is no cure by itself, because sampling error still pushes eigenvalues below
#   zero.
# - **Dividing by $N$** keeps the eigenvalues positive, but is no cure by itself either. Subtracting
#   the mean has removed the power at frequency zero. That leaves one very small eigenvalue, and a
#   large ratio before it.
# - **Keeping the mean and dividing by $N$** is the textbook's biased estimator. It matches Figs. 4,
#   6 and 7 with rule (52) *unchanged*. Shrinking the lags leaks a little signal power into the small
#   eigenvalues, so the noise level of Fig. 3 comes out too high. But the noise eigenvalues are tiny
#   beside the signal's, and on a linear axis the two curves would still be said to overlap.
#
# So **two readings fit the simulations**. Under ours, the formulas of Section IV are right, and the
# range of (52) and the word "biased" are slips. Under the other, the authors ran the estimator that
# they name, and two formulas are slips: the divisor $N - \tau$, and subtracting the mean. We go on with
# ours, since it changes one thing in the algorithm and not two. Only the authors can say which is right.
#
# The next figure shows where the printed rule's gross errors come from.

# %% tags=["hide-input"]
# Figure: the estimated rank against the asymptotic one, for three rules. As printed, many trials lie far
# above the diagonal and are gross errors; with either remedy few do.
shown = {"as printed": "as_printed", "limited": "subspace", "regularised": "corrected"}
fig, axes = plt.subplots(1, 3, figsize=(8.5, 3), sharey=True)
for ax, (name, role) in zip(axes, shown.items(), strict=True):
    target, found = fig4_high["asymptotic_rank"], fig4_high["rank"][:, names.index(name)]
    gross = fig4_high["center"][:, names.index(name)] > 0.02
    ax.plot(target[~gross], found[~gross], ls="", alpha=0.4, **ROLES["data"])
    ax.plot(target[gross], found[gross], ls="", **ROLES[role])
    ax.axline((target.min(), target.min()), slope=1, color=COLORS["truth"], ls="--", lw=1)
    ax.set(xlabel="asymptotic rank", title=f"{name}: {gross.sum()} gross errors")
axes[0].set_ylabel("estimated rank")
fig.supxlabel(
    f"{n_trials} trials. Gross errors are in colour; dashes mark equal ranks.", fontsize=9
)
plt.show()

# %% [markdown]
# A point near the top is a trial in which the rule cut where the eigenvalues cross zero. Most of
# the eigenvectors that it kept are then noise. Such trials are nearly all of its gross errors. More
# data do not remove them, since the eigenvalues of $T$ reach zero at every size.

# %%
too_large, gross = fig4_high["width"][:, 0] > 1, fig4_high["center"][:, 0] > 0.02
print(
    f"As printed: {gross.sum()} gross errors, {np.sum(gross & too_large)} with over twice the rank"
)
for size in (50, 200):
    run = fifth.run(rank_trial, n_samples=size, n_snapshots=size, snr_db=snr_db)
    share = np.mean(run["width"][:, 0] > 1)
    print(f"N = L = {size:3}: over twice the rank in {share:.0%} of {fifth.n_trials} trials")

# %% [markdown]
# One more interpretation can be set aside at once. The paper writes (27) and (28) with one symbol,
# so might the rule be meant for $S$? But $S$ is a mean of $L$ outer products, and has only
# $\min(L, N - 1)$ nonzero eigenvalues. The rule finds the last of those. It counts snapshots or
# samples, and says nothing of the bands.

# %%
for count in (30, 100):
    values = np.linalg.eigvalsh(covariance.sample_covariance(example.snapshots[:count]))
    values[values < 1e-12 * values[-1]] = 0  # zero but for rounding
    print(f"N = 100, L = {count}: rule (52) on (27) gives {ratio_rank(values, guard=False)}")

# %% [markdown]
# ### Why the library's default is the regularised rule
#
# The paper's bands never fill more than 40% of the spectrum, but a user's may. Here they fill 70%,
# so that the drop in the eigenvalues comes after the first $N/2$. We also add a constant to the
# data of Fig. 3, as a badly zeroed sensor would.

# %%
wide = Bands(np.array([0.8, 2.3]), 0.7 * np.pi / 4)
filled = fifth.run(rank_trial, bands=wide, centers_of=["limited", "regularised"], **settings)
print(f"Wide bands of asymptotic rank {0.7 * n_samples:.0f}, medians of {fifth.n_trials} trials")
for name in ("limited", "regularised"):
    rank, error = (np.median(filled[key][:, names.index(name)]) for key in ("rank", "center"))
    print(f"  {name:11} rank {rank:3.0f}, centre error {error:.1%}")
for offset in (0, 5):
    ranks = {
        name: ratio_rank(np.linalg.eigvalsh(toeplitz(lags)), **rule)
        for name, (lags, rule) in versions(example.snapshots + offset).items()
    }
    regularised, textbook = ranks["regularised"], ranks["1/N, mean kept"]
    print(f"Offset {offset}: rank {regularised} regularised, {textbook} with 1/N and the mean kept")

# %% [markdown]
# The limited rule cannot reach the drop. It does not even return $N/2$, but cuts wherever two
# signal eigenvalues happen to differ most. The textbook estimator fails on the offset. That is a
# huge tone at frequency zero, and the rule cuts right after its eigenvalues. The regularised rule
# survives both. It also had the fewest gross errors in the last figure.
#
# Its lead grows as the noise falls. One would expect less noise to help, but the errors in $T$ come
# mostly from the random frequencies and amplitudes, and stay when the noise goes. The noise was in fact
# useful: it added $\sigma_w^2$ to every eigenvalue. With less of it more eigenvalues are negative, and
# the place where they cross zero can move into the first half. We keep the same bands and sinusoids at
# every level.

# %%
remedies = ["limited", "regularised"]
print(f"Gross errors in {some.n_trials} trials\n{'SNR':>6}{remedies[0]:>10}{remedies[1]:>13}")
for level in (10, 25, 40):
    run = some.run(rank_trial, centers_of=remedies, **settings | {"snr_db": level})
    limited, regularised = (np.mean(run["center"][:, names.index(r)] > 0.02) for r in remedies)
    print(f"{level:3} dB{limited:10.0%}{regularised:13.0%}")

# %% [markdown]
# At the paper's sizes, the limited rule gets worse as the data get cleaner, and the regularised rule
# does not.
#
# ### The steps of iteration (51)
#
# Recall from [notebook 06](06_map.ipynb) that a snapshot is $y = V(\omega)\,u + w$, with amplitudes
# $u$, and that $M$ is the derivative of $V u$ by the frequencies. From a guess $\omega$, the step
# is
#
# $$
# d(\omega) = (M^\top M)^{-1} M^\top \big(y - V(\omega)\,u\big).
# $$
#
# **Where is the step added?** It is measured from the latest iterate, but (51) and the text after
# it add it to the centre:
#
# $$
# \text{as printed: } \omega^{(i+1)} = \hat\theta + d(\omega^{(i)}), \qquad
# \text{accumulating: } \omega^{(i+1)} = \omega^{(i)} + d(\omega^{(i)}).
# $$
#
# Suppose that the search has reached the minimum, so that $d = 0$. The printed form then jumps back
# to the centre. The accumulating form stays, and is surely the one intended.
#
# **What becomes of the amplitudes?** The text fits them once, at the centre, and keeps them
# *fixed*. We *refit* them before each step, which its notation for the residual,
# $\tilde y(\omega(k))$, would allow.
#
# Notebook 06 showed why that matters. The fitted amplitudes make the phase right in the middle of
# the snapshot, but a step leaves the phase at $t = 0$ as it is. So if the frequency is off by
# $\delta$, the best step is only
#
# $$
# d = \delta \, \frac{\sum_t t\,(t - \bar t)}{\sum_t t^2}
# = \delta \, \frac{N - 1}{2\,(2N + 1)} \approx \frac{\delta}{4}, \qquad \bar t = \frac{N + 1}{2}.
# $$
#
# With fixed amplitudes no later step can do better, and the search ends a quarter of the way there.
# With refitting, each step covers a quarter of what is left.
#
# There are two ways to cover it all in one step, and neither is in the paper. We can count time
# from the middle of the snapshot, so that a step leaves the phase *there* as it is. Or we can take
# the *full Gauss-Newton* step, which solves for the changes in $\omega$ and $u$ together. That is
# the same as first taking from $M$ its least-squares fit by the columns of $V$. We try all three on
# a tone without noise.

# %%
t, center, dft_bin = np.arange(1, 101), 0.94, 2 * np.pi / 100
delta = 0.1 * dft_bin
easy = np.cos((center + delta) * t + 1.0)
V, u = design_matrix(center, 100), fit_amplitudes(easy, center)
M = gradient_matrix(center, u, 100)
slopes = {"the paper's step": M, "time from the middle": M * (1 - t.mean() / t)[:, None]}
slopes["full Gauss-Newton"] = M - V @ np.linalg.lstsq(V, M)[0]
for name, slope in slopes.items():
    print(f"{name:21} covers {np.linalg.lstsq(slope, easy - V @ u)[0][0] / delta:.2f} of the way")

# %% [markdown]
# Two choices of where to add the step, and two of what to do with the amplitudes, make four
# versions of (51). We run each to its end on that snapshot, with the full step beside them.

# %%
forms = {
    "as printed, fixed amplitudes": {"accumulate": False, "amplitudes": "fixed"},
    "as printed, refitted": {"accumulate": False, "amplitudes": "refit"},
    "accumulating, fixed amplitudes": {"amplitudes": "fixed"},
    "accumulating, refitted": {"amplitudes": "refit"},
    "full Gauss-Newton": {"amplitudes": "joint"},
}
runs = {name: local_map(easy, center, dft_bin, boundary="clip", **forms[name]) for name in forms}
for name, run in runs.items():
    ending, share = "stops" if run.converged else "still moves", (run.frequencies - center) / delta
    print(f"{name:31}{ending:>11} after {run.n_steps:3} steps, at {share[0]:5.2f} of the way")

# %% tags=["hide-input"]
# Figure: the share of the way to the true frequency against the step, for five versions of the search.
# Only the refitted, accumulating one and the full Gauss-Newton step arrive.
looks = [("as_printed", "-"), ("as_printed", ":"), ("peer", "-"), ("map", "-"), ("corrected", "-")]
fig, ax = plt.subplots(figsize=(8.5, 3.2))
for (name, run), (role, line) in zip(runs.items(), looks, strict=True):
    first_steps = np.pad(run.path[:, 0], (0, 15), mode="edge")[:16]
    ax.plot((first_steps - center) / delta, **ROLES[role], linestyle=line, label=name)
ax.axhline(1, color=COLORS["truth"], linestyle="--", linewidth=1, label="the true frequency")
ax.set(xlabel="step", ylabel="share of the way covered", title="The first steps of iteration (51)")
fig.legend(loc="outside right upper")
plt.show()

# %% [markdown]
# As printed, the search swings between the centre and a quarter of the way, and the swing slowly
# grows. Refitting alone does not save it. From an offset $e$ the step is $(\delta - e)/4$, and that
# step becomes the next offset. So it settles where $e = (\delta - e)/4$, a fifth of the way. Of the
# four versions, only *accumulating, refitted* arrives.
#
# **What if a step leaves the box?** The paper starts again, without saying where. Starting from the
# centre would repeat the same path, so we draw a random point of the box. The paper also suggests a
# *ridge* penalty, which adds a multiple of $\|\omega - \hat\theta\|^2$ to the cost and so holds the
# search near the centre. It should fade as the search goes on, and ours halves at each step. A
# third way is to clip the step at the edge. We try each on single snapshots from a band six bins
# wide.

# %%
many = model.simulate(center, 3 * dft_bin, n_snapshots=n_trials, snr_db=snr_db, rng=seed)
remedies = {"restart": {}, "ridge and restart": {"ridge": 1.0}, "clip": {"boundary": "clip"}}
for name, options in remedies.items():
    options = options | {"shared": False, "amplitudes": "refit", "rng": seed}
    run = local_map(many.snapshots, center, 3 * dft_bin, **options)
    found = np.mean(np.abs(run.frequencies - many.frequencies) < 0.1 * dft_bin)
    print(f"{name:18} within 0.1 bin {found:4.0%}, restarted {np.mean(run.n_restarts > 0):3.0%}")

# %% [markdown]
# The choice matters little, since a search seldom leaves the box. When it fails, it has stopped in
# the wrong local minimum, which part 2 takes up.
#
# ### Which search gives Fig. 8
#
# Fig. 8 takes the estimated bands as the prior, finds the MAP frequencies of the same snapshots,
# and scores them against the true *centres*. The text does not say how the snapshots are combined.
# We take it to mean the **pooled MAP** of Remark 4, one frequency per band for all snapshots.
#
# The text says three things of the error: it is below 6%, it is larger than the subspace method's,
# and it falls as $L$ grows. It does not say when the search stops, so we note the error after 10,
# 100 and 200 steps.
#
# The fall with $L$ is small, and easily lost in the scatter between trials. So we compare like with
# like. Each trial draws 200 snapshots, and runs the whole method twice: on the first 50, and on all
# of them.


# %%
def refitted_errors(snapshots, bands, rng):
    lags = covariance.lag_covariances(snapshots)
    fit = try_fit(lags, guard=False, max_rank=lags.size // 2)
    if not fit:
        return [np.inf] * len(stops)
    prior = fit.centers, fit.half_width
    path = local_map(snapshots, *prior, amplitudes="refit", max_steps=max(stops), rng=rng).path
    return [center_error(path[: n + 1][-1], bands.centers) for n in stops]


def paired_trial(rng, **settings):
    bands, drawn = draw_trial(rng, **settings | {"n_snapshots": 200})
    return {f"L = {L}": refitted_errors(drawn.snapshots[:L], bands, rng) for L in (50, 200)}


stops = (0, 10, 100, 200)  # after no steps, the search is at the subspace estimate
paired = every.run(paired_trial, **settings)

# %% [markdown]
# In each trial we divide the error at $L = 200$ by that at $L = 50$. A ratio under 1 is a gain. We
# give the median of these ratios, with a standard error that comes from resampling the trials.


# %% tags=["hide-input"]
# A table of the errors after each number of steps, and of the gain from more snapshots.
def gain(fewest, most):
    picks = np.random.default_rng(seed).integers(fewest.size, size=(500, fewest.size))
    with np.errstate(invalid="ignore"):  # the errors of failed trials are infinite
        ratios = np.where(most == fewest, 1, most / fewest)
        return f"{np.median(ratios):.2f} ± {np.median(ratios[picks], axis=1).std():.2f}"


print(f"{n_trials} trials       median error     upper whisker")
print("steps        L = 50     200   L = 50     200   ratio of the errors")
for stop, fewest, most in zip(stops, paired["L = 50"].T, paired["L = 200"].T, strict=True):
    row = f"{stop:5}{np.median(fewest):14.2%}{np.median(most):8.2%}"
    print(f"{row}{upper_whisker(fewest):9.1%}{upper_whisker(most):8.1%}   {gain(fewest, most)}")

# %% [markdown]
# At the default parameters, this search has errors of the reported size, and larger than the
# subspace method's in the first row. **It also gains from more snapshots, as the paper reports.**
# The gain is large after ten steps, when the search is still near the subspace estimate. It shrinks
# as the search goes on, and at 200 steps it is small but real. A longer run measures it better:
# with `n_trials` 3000 and `seed` 11, the last two ratios are 0.86 ± 0.01 and 0.92 ± 0.01.
#
# We tried five other interpretations. Four of them seek the pooled MAP in other ways:
#
# - by the iteration as printed, for 20 steps, since it may never settle;
# - with accumulating steps but fixed amplitudes;
# - by full Gauss-Newton steps;
# - by a grid over the whole box.
#
# The fifth finds each snapshot's own MAP, and takes their mean. For each we also note how far it
# moved from the subspace estimate.


# %%
def search_trial(rng, **settings):
    bands, drawn = draw_trial(rng, **settings)
    lags = covariance.lag_covariances(drawn.snapshots)
    fit = try_fit(lags, guard=False, max_rank=lags.size // 2)

    def local(**options):
        return lambda *problem: local_map(*problem, rng=rng, **options).frequencies

    searches = {
        "(51) as printed": local(accumulate=False, max_steps=20),
        "fixed amplitudes": local(amplitudes="fixed"),
        "full Gauss-Newton": local(amplitudes="joint", boundary="clip"),
        "grid search": global_map,
        "per-snapshot mean": lambda *problem: global_map(*problem, shared=False).mean(axis=0),
    }
    scores = {name: (np.inf, np.inf) for name in searches}
    for name, search in searches.items() if fit else ():
        found = search(drawn.snapshots, fit.centers, fit.half_width)
        move = np.sqrt(np.mean((found - fit.centers) ** 2)) / bands.half_width
        scores[name] = center_error(found, bands.centers), move
    return scores


# %%
fewest, most = (fifth.run(search_trial, **settings | {"n_snapshots": L}) for L in (50, 200))
print(f"On {fifth.n_trials} trials; the first three columns are for L = 50")
print(f"{'':20}  median  upper whisker  median move  L = 200 over 50")
for name in fewest:
    errors, moves = fewest[name].T
    row = f"{np.median(errors):8.1%}{upper_whisker(errors):15.1%}{np.median(moves):11.2f} W"
    print(f"{name:20}{row}{gain(errors, most[name][:, 0]):>17}")

# %% [markdown]
# The first two barely leave their start. So they are hardly worse than the subspace method, whereas
# the paper's MAP is clearly worse. The full step behaves much like a long run of our search. The
# grid search is well over 6%. The mean of the snapshots' MAPs is accurate and gains from $L$. But
# the paper describes no such mean, and 6% would be a very loose bound for it.
#
# ## 2. Statements that we would qualify
#
# ### The MAP is not the centre
#
# Section VII expects the MAP to be practically the same as the estimated centre. That is true of
# the printed search, but only because it barely moves. Section VIII-C finds the MAP less accurate,
# and suspects the linear approximation in each step. If that were the cause, a more thorough search
# would have a smaller error. The last table shows the opposite: the grid search finds the least
# cost, and is the furthest from the centre. So at these sizes the difference lies in the cost
# itself.
#
# Remark 4 adds the snapshots' costs, which is right if they all have the same frequency. But in the
# model (26) each snapshot draws its own. The sum of their costs is then very nearly their mean
# periodogram, upside down. Over a band several bins wide, the mean periodogram has several local
# maxima, wherever the drawn frequencies happened to crowd. The pooled MAP is the highest of them.
#
# None of this contradicts Remark 5, which conjectures that the MAP tends to the centre as $N$ grows.
# Section IV lets $L$ grow first in such limits, and in that order the conjecture nearly holds, for bands
# that are far from each other and from 0 and $\pi$. It would not hold at a fixed $L$.
# [Notebook 14](14_second_order.ipynb#3.-The-limits-of-the-MAP) works out both limits.
#
# To follow the model, we should find each snapshot's own MAP, and then take the mean. At best that
# gives the mean of the frequencies that were drawn. In a simulation we know those, and can compare.


# %%
def drawn_mean_trial(rng, **settings):
    bands, drawn = draw_trial(rng, **settings)
    return {"error": center_error(drawn.frequencies.mean(axis=0), bands.centers)}


ideal = fifth.run(drawn_mean_trial, **settings | {"n_snapshots": 200})["error"]
print(f"Median centre error on the same {fifth.n_trials} trials, L = 200")
print(f"mean of per-snapshot MAPs     {np.median(most['per-snapshot mean'][:, 0]):.2%}")
print(f"mean of the true frequencies  {np.median(ideal):.2%}")
print(f"subspace method               {np.median(paired['L = 200'][: ideal.size, 0]):.2%}")

# %% [markdown]
# The subspace method can beat even the mean of the true frequencies. The edges of a uniform band
# say more about its middle than a mean does, as [notebook 09](09_exact_empirical_bayes.ipynb)
# showed.
#
# ### The minimum is unique only in a narrow band
#
# Section VII argues that the cost of one snapshot has a single minimum if $W$ is small enough. How
# small?
#
# Take a band with a half-width of 3 DFT bins. The cost has local minima a bin apart, so the band
# should hold about six. A search from the centre starts in the right one only if the snapshot's
# frequency is within a bin of the centre, which is one time in three. In general, write
# $\beta = NW / 2\pi$ for the half-width in bins. We expect $2\beta$ minima, and success in a share
# $1/\beta$ of the snapshots. We count both.


# %%
def minima_and_successes(beta):
    W = beta * dft_bin
    drawn = model.simulate(center, W, n_snapshots=some.n_trials, snr_db=snr_db, rng=seed)
    grid = center + W * np.linspace(-1, 1, 9 + int(16 * beta))[:, None]
    costs = np.array([map_cost(y, grid) for y in drawn.snapshots])
    # An end of the box can be a minimum too.
    falling = np.diff(costs, prepend=np.inf, append=np.inf) < 0
    found = [
        local_map(drawn.snapshots, center, W, shared=False, amplitudes=way, rng=seed).frequencies
        for way in ("fixed", "refit", "joint")
    ] + [global_map(drawn.snapshots, center, W, shared=False)]
    successes = np.mean(np.abs(found - drawn.frequencies) < 0.1 * dft_bin, axis=(1, 2))
    return np.sum(falling[:, :-1] & ~falling[:, 1:], axis=1), successes


betas = np.array([0.25, 0.5, 1, 1.5, 2, 3])
minima, successes = map(np.array, zip(*map(minima_and_successes, betas), strict=True))
print("half-width in bins " + "".join(f"{beta:6g}" for beta in betas))
print("only one minimum   " + "".join(f"{share:6.0%}" for share in np.mean(minima == 1, axis=1)))

# %% tags=["hide-input"]
# Figure: against the half-width in bins, the number of local minima rises in a straight line, and the
# share of snapshots in which a local search succeeds falls. The grid search does not fall.
fig, (left, right) = plt.subplots(1, 2, figsize=(8.5, 3.2))
left.plot(betas, minima.mean(axis=1), label="counted", **ROLES["truth"])
left.plot(betas, np.maximum(1, 2 * betas), "--", color=COLORS["data"], label="2β, or at least 1")
left.set(xlabel="half-width β (DFT bins)", ylabel="mean number of local minima")
left.legend()
curves = {"fixed amplitudes": "peer", "refitted": "map", "full Gauss-Newton": "corrected"}
for found, (name, role) in zip(
    successes.T, (curves | {"grid search": "truth"}).items(), strict=True
):
    right.plot(betas, 100 * found, label=name, **ROLES[role])
right.plot(betas, 100 / np.maximum(1, betas), "--", color=COLORS["data"], label="1/β, or at most 1")
right.set(xlabel="half-width β (DFT bins)", ylabel="snapshots found within 0.1 bin (%)")
fig.legend(*right.get_legend_handles_labels(), loc="outside right upper")
plt.show()

# %% [markdown]
# The statement holds if "small enough" means $\beta$ up to about a half, or $W \le \pi/N$. The
# paper's simulations have $\beta$ from 1 to 5. There one minimum is still much deeper than the
# rest, but a search from the centre often stops in another.
#
# The full Gauss-Newton step escapes more often, by luck. In a side lobe the fitted amplitude is
# small, which makes the step long. So it jumps about, and restarts, until it lands in the main
# lobe. The grid search fails only on snapshots whose sinusoid is lost in the noise.
#
# ### Some errors in the rank reach the centres
#
# Section VIII-A says that a large error in the half-width does not carry over to the centres. To
# see how far that goes, we take the limited rule's rank, and then keep a few eigenvectors more or
# fewer. We also look for *outlying* angles, which lie over a bin outside both bands.


# %%
def overruled_trial(rng, changes, **settings):
    bands, drawn = draw_trial(rng, **settings)
    lags = covariance.lag_covariances(drawn.snapshots)
    rank = ratio_rank(np.linalg.eigvalsh(toeplitz(lags)), guard=False, max_rank=lags.size // 2)
    fits = [fit_lags(lags, 2, rank=n) for n in np.clip(rank + changes, 4, lags.size - 1)]
    furthest = [np.abs(fit.phases[:, None] - bands.centers).min(axis=1).max() for fit in fits]
    outlying = np.array(furthest) > bands.half_width + 2 * np.pi / lags.size
    return {"error": [error_of(fit, bands) for fit in fits], "outlying": outlying}


# %%
changes = np.array([-8, -4, -2, 0, 2, 4, 8])
run = fifth.run(overruled_trial, changes=changes, **settings)
print(f"On {fifth.n_trials} trials")
print("change in the rank " + "".join(f"{change:+8}" for change in changes))
print("median centre error" + "".join(f"{x:8.1%}" for x in np.median(run["error"], axis=0)))
print("gross errors       " + "".join(f"{x:8.0%}" for x in np.mean(run["error"] > 0.02, axis=0)))
print("an outlying angle  " + "".join(f"{x:8.0%}" for x in np.mean(run["outlying"], axis=0)))

# %% [markdown]
# The statement holds for the rule's own overestimate, which is what the paper has in view. It does
# not hold for every error in the rank.
#
# - **Four fewer does little harm.** The eigenvalues of the transition region come in groups of
#   four, and the rule tends to cut between two groups. Four eigenvectors make two angles, one for
#   each band, so both bands shrink evenly.
# - **Two more or two fewer is worse.** Two eigenvectors make one angle, but there are two bands.
#   The odd angle often falls in neither, and drags a mean with it.
# - **Many fewer** drops parts of the bands, wherever this draw happened to put little power.
# - **Many more** takes in eigenvectors of the noise, whose angles can fall anywhere.
#
# So the best rank for the centres keeps every group that stands above the noise. That is more than
# the best rank for the half-width.
#
# ### A weak band can be lost
#
# Remark 3 says that unequal powers do not change the rank, and it is right. Suppose that the powers
# are 1 and 0.1. Raising a band's power can only raise the eigenvalues. So each eigenvalue lies
# between its value when both powers are 0.1 and its value when both are 1, and those two matrices
# have the same rank.
#
# Finding that rank is another matter. The eigenvalues now fall in two steps: from the strong band's
# to the weak band's, and from those to the noise. The eigenvalue-ratio rule takes the larger step,
# which may be the first. We weaken the upper band of Fig. 7 by degrees.

# %%
print(f"On {few.n_trials} trials, with the limited rule")
for drop in (0, 5, 10, 15, 20):
    powers = [1, 10 ** (-drop / 10)]
    run = few.run(rank_trial, bands=FIG7_BANDS, centers_of=["limited"], powers=powers, **settings)
    ranks, errors = (run[key][:, names.index("limited")] for key in ("rank", "center"))
    gross = np.mean(errors > 0.02)
    print(f"{drop:2} dB weaker: median rank {np.median(ranks):3.0f}, gross errors {gross:4.0%}")

# %% [markdown]
# When the rule cuts at the first step, all the angles lie in the strong band. Then k-means splits
# that band in two, and nothing warns us. The remark is about the matrix, and should not be taken as
# a promise about the algorithm.
#
# ### ESPRIT with a short window
#
# Remark 6 rules out the classical methods MUSIC and ESPRIT, since they keep only $2\nu$
# eigenvectors of the $N \times N$ covariance. It is right. We only add that over a few samples a
# band looks like a single frequency. So with a much smaller matrix ESPRIT does estimate the
# centres, though not the half-width, as [notebook 10](10_comparison.ipynb) measures. Remark 7 sets
# aside atomic norm methods, which also take the frequencies as fixed. It states no result to check,
# and we do not run them.
#
# ## 3. Approximations worded as exact
#
# Subtracting the mean is one reason why rule (52) fails as printed, as part 1 showed. Apart from
# that, nothing in this part changes a centre or a half-width that Section VIII reports.
#
# ### Subtracting the mean changes the limits
#
# By (29), both $S$ and $T$ tend to the covariance $\Sigma$ as $L \to \infty$. They do have limits,
# but those belong to the snapshots *after* their means were subtracted. To see the difference,
# think of a tone so slow that it hardly changes within a snapshot. Subtracting the mean removes
# nearly all of it, however many snapshots we have. In general we lose the power within about one
# bin of frequency zero.
#
# Subtracting the mean multiplies a snapshot by $C = I - \mathbf 1 \mathbf 1^\top / N$. So $S$ tends
# to $C \Sigma C$, and $T$ to that matrix with its diagonals averaged. We compute both limits for
# the bands of Fig. 3, and for a band that reaches down to zero.


# %%
def distance(matrix, target):
    return np.linalg.norm(matrix - target) / np.linalg.norm(target)


print(f"{'Distance of the limit':22}   N  of S from Sigma  of T from Sigma  of S from T's")
for name, bands in {"Fig. 3's bands": FIG3_BANDS, "a band from 0 to 0.2": Bands(0.1, 0.1)}.items():
    for N in (10, 100, 400):
        Sigma = model.covariance_matrix(N, bands.centers, bands.half_width, 1, 10**-1.5)
        C = np.eye(N) - 1 / N
        of_S = C @ Sigma @ C
        of_T = toeplitz(diagonal_means(of_S))
        gaps = f"{distance(of_S, Sigma):17.2%}{distance(of_T, Sigma):17.2%}"
        print(f"{name:22}{N:4}{gaps}{distance(of_S, of_T):15.2%}")

# %% [markdown]
# More snapshots do not close these gaps, but longer ones do. At the paper's $N = 100$, and for
# bands away from zero, they are far below the sampling error.
#
# The smallest eigenvalue is another matter. Equation (30) takes $\lambda_N$ for the noise variance,
# but part 1 showed that $\lambda_N$ is never positive. So (31) and (32) subtract too little noise,
# and the signal's power comes out too large by at least $\sigma_w^2$.
#
# That in turn spoils the rough centre (36), which divides the covariance at lag 1 by this power to
# get $\cos\theta$. A power that is too large makes the cosine too small, and pulls the angle
# towards $\pi/2$. Section VIII uses none of these four equations.
#
# A better estimate of the noise variance is the median of the eigenvalues after the rank. We
# compare the two on single random bands.


# %%
def noise_trial(rng, **settings):
    bands, drawn = draw_trial(rng, n_bands=1, **settings)
    lags, center = covariance.lag_covariances(drawn.snapshots), bands.centers[0]
    fit = fit_lags(lags, 1)  # the regularised rule
    noises = np.array([fit.eigenvalues[-1], covariance.noise_floor(fit.eigenvalues, fit.rank)])
    rough = [
        arccos_center(lags[1], p, fit.half_width) if p > 0 else np.inf for p in lags[0] - noises
    ]
    errors = np.array([*rough, fit.centers[0]]) - center
    return {"center": center, "noises": noises / drawn.noise_variance, "errors": errors}


# %%
single = fifth.run(noise_trial, **settings)
for name, ratios in zip(("(30)", "median past the rank"), single["noises"].T, strict=True):
    low, middle, high = np.quantile(ratios, [0.1, 0.5, 0.9])
    print(f"{name:21}{middle:6.2f} times the truth (80% of trials: {low:.2f} to {high:.2f})")


# %% tags=["hide-input"]
# Figure: the error of three estimates against the true centre. The rough estimate with the printed noise
# variance is pulled towards the middle frequency; the subspace method stays near zero.
fig, ax = plt.subplots(figsize=(7.5, 3))
labels = {"as_printed": "(36), noise by (30)", "corrected": "(36), noise by the median"}
labels["subspace"] = "subspace method"
for errors, (role, label) in zip(single["errors"].T, labels.items(), strict=True):
    ax.plot(single["center"], errors, ls="", markersize=3.5, label=label, **ROLES[role])
ax.set(xlabel=r"true centre $\theta$ (rad/sample)", ylabel=r"$\hat\theta - \theta$ (rad/sample)")
ax.set(xlim=(0, np.pi), title=f"One random band in each of {fifth.n_trials} trials")
ax.legend()
plt.show()

# %% [markdown]
# The pull is strongest near zero, where subtracting the mean removes part of the band itself. The
# model has mean zero, so (29) to (32) hold as printed if the means are left in. The reason to take
# them out is that real data may have an offset.
#
# Even then, (30) needs some frequencies that are free of signal. If one band fills the whole
# spectrum, the signal is itself white, and all of it is taken for noise.
#
# ### The rank is a numerical rank
#
# Corollary 1 says that for large $N$ the concentration matrix has rank $n = N\,m(J)/2\pi$, where
# $m(J)$ is the total width of the bands and their mirror images. It adds that the nonzero
# eigenvalues tend to 1, and very fast. Strictly, no eigenvalue is zero, and the rank is $N$. What
# is meant is a *numerical rank*, the number of eigenvalues above some small level. We count them at
# several levels, for the bands of Fig. 7.

# %%
intervals = concentration.band_intervals(FIG7_BANDS.centers, FIG7_BANDS.half_width)
print("   N       n   above 1/2   above 1%   above 1e-6   from 1% to 99%")
for N in (50, 100, 200, 400, 800):
    values = concentration.concentration_eigenvalues(N, intervals)
    middle, small, tiny, large = (np.sum(values >= level) for level in (0.5, 0.01, 1e-6, 0.99))
    print(f"{N:4}{values.sum():8.1f}{middle:12}{small:11}{tiny:13}{small - large:17}")

# %% [markdown]
# The corollary holds in proportion: at any level, the count *divided by* $n$ tends to 1. But the
# last column, the transition region, keeps growing as $\log N$. At $N = 100$ it holds more
# eigenvalues than $n$ itself.
#
# Proposition 1 assumes that the rank is exactly $n$, and the paper calls that an approximation. How
# good is it? We take the exact covariance $K$, its $n$ leading eigenvectors $H$, and the rotation
# $A$ of notebook 05. The table gives three relative errors, in norm, and a check on the rotation:
#
# - **truncation:** the error of replacing $K$ by a multiple of $H H^\top$, as in (41);
# - **one shift:** the error of predicting each row of $H$ from the row before;
# - **all the rows:** the error of predicting them all from the first, as $c, cA, cA^2, \dots$ (45);
# - **modulus:** the smallest modulus of an eigenvalue, if $A$ is fitted by plain least squares. A
#   rotation has 1.

# %%
plateau = np.pi / (2 * FIG7_BANDS.half_width)
at_asymptotic_rank = {}
print("   N    n  truncation  one shift  all the rows  modulus")
for N in (100, 200, 400, 800):
    K = model.covariance_matrix(N, FIG7_BANDS.centers, FIG7_BANDS.half_width)
    n = 4 * round(FIG7_BANDS.half_width * N / np.pi)  # whole groups of four
    H = fit_lags(K[0], 2, rank=n).basis
    system = at_asymptotic_rank[N] = realize(H, plateau)
    cut, one = distance(plateau * H @ H.T, K), distance(H[:-1] @ system.transition, H[1:])
    modulus = np.abs(np.linalg.eigvals(np.linalg.lstsq(H[:-1], H[1:])[0])).min()
    rows = distance(system.observability_matrix(), H)
    print(f"{N:4}{n:5}{cut:12.1%}{one:11.1%}{rows:14.1%}{modulus:9.4f}")

# %% [markdown]
# The error of one shift is small, but it builds up over $N$ shifts. So the system (42) and (43) is
# only a rough copy of the signal. That does the method no harm, since it uses just the single
# shift.
#
# ### The weights of the line spectrum
#
# Notebook 05 drew a line at each angle of $A$. How much power does each line carry? Take one
# sinusoid first. Its $A$ has the eigenvalues $e^{\pm i\omega}$, and its covariance is
# $\sigma^2 \cos\omega\tau = \frac12 \sigma^2 e^{i\omega\tau} + \frac12 \sigma^2 e^{-i\omega\tau}$.
# The power of each line is the coefficient of its exponential. So we should write the system's
# covariance as a sum of exponentials.
#
# By (41), the state $\xi$ has the covariance $P = \frac{\pi\sigma^2}{2W} I$, and a rotation does
# not change that. Since $x(t + \tau) = c A^\tau \xi(t)$, the signal's covariance at lag $\tau$ is
# $c A^\tau P c^\top$. Write $v_j$ for the unit eigenvector of $A$ with the eigenvalue
# $e^{i\varphi_j}$. Then
#
# $$
# c A^\tau P c^\top = \frac{\pi\sigma^2}{2W} \sum_{j=1}^n \lvert c\,v_j\rvert^2\, e^{i\varphi_j\tau},
# $$
#
# and these coefficients are the weights of (44).

# %%
A = system.transition  # that of the last row above
roots, modes = np.linalg.eig(A)
weights = plateau * np.abs(H[0] @ modes) ** 2
assert np.isclose(weights @ roots**3, plateau * H[0] @ A @ A @ A @ H[0])  # the covariance at lag 3
assert np.allclose(np.sort(weights), np.sort(system.line_spectrum()[1]))

# %% [markdown]
# The weights add up to $c P c^\top$, which rests on the first row of $H$ alone. That is where the
# truncation (41) is at its worst, because the eigenvectors of the transition region are largest at
# the two ends of the snapshot. If we keep them, (41) gives them as much power as the leading ones,
# and the total is too large. If we drop them, it is too small.
#
# Formula (44) is right about its system, as the cell above checks, and Section V claims only that the
# lines' *positions* cluster in the bands. The weights matter in Section VI, which cites a companion
# paper for the lines' *weak* convergence. That means that the power of all the lines below
# any frequency tends to the true power below it. So we measure the largest gap between those two,
# as a share of the true total. We try four sets of weights, on the exact covariance:
#
# - **asymptotic rank:** (44) at that rank, which is the paper's setting;
# - **rule (52):** (44) at the rank that the limited rule finds, as in Fig. 7;
# - **rescaled:** the same, scaled to the true total, which has to be known;
# - **all rows:** our own weights, $v_j^* \Lambda\, v_j / N$, where the diagonal $\Lambda$ holds the
#   kept eigenvalues less the noise. They treat all rows of $H$ alike, and add up to the mean power
#   of a sample. They are a definition, and no longer the spectrum of the system (42) and (43).

# %%
print("   N  asymptotic rank  rule (52)  rescaled  all rows")
for N, system in at_asymptotic_rank.items():
    lags = model.modulated_sinc_kernel(np.arange(N), FIG7_BANDS.centers, FIG7_BANDS.half_width)
    lags[0] += 10**-1.5  # noise at 15 dB
    fit = fit_lags(lags, 2, guard=False, max_rank=N // 2)
    lines, powers = realize(fit.basis, plateau).line_spectrum()
    ours = realize(fit.basis, fit.eigenvalues[: fit.rank] - 10**-1.5).line_spectrum(
        average_rows=True
    )
    spectra = system.line_spectrum(), (lines, powers), (lines, 2 * powers / powers.sum()), ours
    gaps = [spectrum_distance(*spectrum, FIG7_BANDS) for spectrum in spectra]
    print("{:4}{:17.0%}{:11.0%}{:10.0%}{:10.0%}".format(N, *gaps))

# %% [markdown]
# The shape of (44) is about right, as the rescaled column shows, but its total is not. At the
# asymptotic rank the gap depends on whether that rank is rounded up or down. At the rule's rank it
# shows no sign of closing.
#
# **This is an open question, and no erratum.** We have not read the companion paper's proof, which may
# scale the weights otherwise. The centres (46) use no weights, so the answer changes no estimate. For
# the same reason, weak convergence alone would not prove the centres consistent. A line of negligible
# power, far from any band, would not disturb weak convergence, but it would move the mean of its
# cluster.
#
# ### The Gaussian likelihood is a quasi-likelihood
#
# Gaussian noise does not make the snapshots Gaussian. Each holds *one* frequency from a band,
# whereas a Gaussian vector with the same covariance holds a little of all of them
# ([notebook 01](01_signal_model.ipynb)). So (38) and (39) belong to a convenient distribution that
# has the right covariance, and are called a *quasi-likelihood*. Its expected value is still
# greatest at the true parameters, so maximising it is consistent. But other estimates may be more
# precise, and the usual error bars, from the curvature at the maximum, are not valid.
#
# The paper avoids (39) because a local search needs a good start. Yet its own subspace method
# supplies one. We maximise (39) from there, and from random centres. We also try it with the means
# subtracted, as the paper writes it.


# %%
def climbing_trial(rng, **settings):
    bands, drawn = draw_trial(rng, **settings)
    Y = drawn.snapshots
    start = fit_lags(covariance.lag_covariances(Y), 2)
    centred, prior = Y - Y.mean(axis=1, keepdims=True), (start.centers, start.half_width)
    fits = {
        "subspace, regularised": start,
        "(39), from there": maximize_likelihood(Y, *prior),
        "(39), means subtracted": maximize_likelihood(centred, *prior),
        "(39), from random centres": maximize_likelihood(Y, rng.uniform(0, np.pi, 2), prior[1]),
    }
    return {
        name: (error_of(fit, bands), width_error(fit.half_width, bands.half_width))
        for name, fit in fits.items()
    }


# %%
climbs = few.run(climbing_trial, **settings)
print(f"{f'On {few.n_trials} trials':26} gross errors  median centre error  median width error")
for name, scores in climbs.items():
    medians = "{:21.2%}{:+20.1%}".format(*np.median(scores, axis=0))
    # Where a lost search comes to rest is decided by rounding, so we only count those.
    print(f"{name:26}{np.mean(scores[:, 0] > 0.02):13.0%}{'' if 'random' in name else medians}")

# %% [markdown]
# The start decides whether the search succeeds, as the paper expects. From a good start the
# half-width is also far better than the rule's, because the likelihood uses the whole covariance,
# transition region and all.
#
# If $\Sigma$ could be any matrix, (39) would be greatest when it equals the snapshots' mean outer
# product. From that the paper goes on to the moment equation (40), $\Sigma(\theta, W) = T$. But our
# $\Sigma$ has only $\nu + 3$ parameters: the centres, the half-width, the power and the noise
# variance. They cannot match all $N$ lags of $T$. Besides, every eigenvalue of $\Sigma$ is
# positive, and we saw that the last of $T$ is not. Here is how near the two sides come.

# %%
peak = maximize_likelihood(example.snapshots, FIG3_BANDS.centers, FIG3_BANDS.half_width)
fitted = model.covariance_matrix(
    100, peak.centers, peak.half_width, peak.power, peak.noise_variance
)
print(f"At the maximum of (39), the two sides of (40) differ by {distance(fitted, T):.0%}")

# %% [markdown]
# So (40) is best read as the method of moments usually is: find a model whose covariance is *near*
# the estimate. The subspace method does that with linear algebra.
#
# ## 4. Errata
#
# The misprint in (51) is in part 1. Three others are each a word, a unit or a condition.
#
# - **Before (28),** for "biased" read *unbiased*, since a sum of $N - \tau$ products is divided by
#   $N - \tau$. If the authors ran the textbook's biased estimator, the slip is in that divisor instead.
# - **In Remark 6,** the rank $4WN\nu$ needs $W$ in cycles per sample. In radians it is
#   $2WN\nu / \pi$.
# - **Proposition 2** excludes $\omega = \pi$, and should exclude 0 too. There the signal is the
#   constant $a$, with mean square $a^2$. A band draws exactly zero with probability 0, so nothing
#   depends on it.
#
# The rest are notes on wording. Notebook 08 gives each its favourable reading, and counts none against
# the paper.
#
# - **At (5),** the "a posteriori covariance" is the *prior* or *marginal* one. No data enter it.
# - **Section II** describes a band as a carrier whose amplitude is band-limited noise. That amplitude
#   must be *complex*. With a real one, the variance of $u(t) \cos\theta t$ would change with time.
# - **In Remark 1,** it is the *nonzero* eigenvalues that are the same. The dual operator also has
#   zeros, for band-limited sequences that vanish throughout the window.
# - **Step 2 of Section V** cites (34), which is for one band. The opening of that section shares the
#   rank among $\nu$ bands, so all our runs divide by $\nu$, those "as printed" too.
# - **In Section VII,** $y$ lists $N + 1$ samples, latest first, against the $N$ rows of $V$,
#   earliest first. We take $N$ in time order. A sinusoid played backwards keeps its frequency.
#
# Three of these points can be put in numbers.

# %%
W = FIG7_BANDS.half_width
n = 2 * 2 * W * 100 / np.pi
assert np.isclose(half_width_from_rank(n, 100, n_bands=2), W)
print(f"Step 2 at the asymptotic rank: (34) gives {np.pi * n / 200:.3f}, where W is {W:.3f}")
print(f"Remark 6: {800 * W:.1f} as printed, {800 * W / (2 * np.pi):.1f} with W in cycles")
a, b, times = 2.0, 1.0, np.arange(1, 10_001)
for omega in (0.5, 0.0):
    mean_square = np.mean((a * np.cos(omega * times) + b * np.sin(omega * times)) ** 2)
    print(f"Proposition 2 at {omega}: {mean_square:.2f}, printed limit {(a**2 + b**2) / 2:.2f}")

# %% tags=["hide-input"]
# Store the headline numbers for sweeps.
rates = dict(zip(names, np.mean(fig4_high["center"] > 0.02, axis=0), strict=True))
keys = {"printed": "as printed", "capped": "limited", "guarded": "regularised"}
summary = {f"{key}_miss_rate": rates[name] for key, name in keys.items()}
summary["filled_center_error"] = np.median(filled["center"][:, names.index("regularised")])
summary["likelihood_center_error"] = np.median(climbs["(39), from there"][:, 0])
save_summary(results_dir, "13_readings_and_errata", summary)

# %% [markdown]
# ## What we learned
#
# - Three changes give what the text reports of its figures. Limit the eigenvalue-ratio rule to
#   $N/2$; and in iteration (51), add up the steps and refit the amplitudes. The textbook's
#   biased covariance estimate can take the place of the first.
# - The limit of $N/2$ suits the paper's bands. The regularised rule also suits bands that fill most
#   of the spectrum.
# - At the paper's sizes the pooled MAP is a local maximum of the mean periodogram. A more exact
#   search would not bring it nearer to the centre.
# - The limit (29) and the truncation (41) improve with $N$. The noise estimate (30) and the
#   Gaussian distribution (38) do not, but the method needs neither.
# - Which weights make the lines converge in Section VI is a question for the authors.
# - The rest are conditions that the text leaves unstated, and slips of the pen.
#
# Next, [notebook 14](14_second_order.ipynb) works out the terms that the paper's limits leave out.
