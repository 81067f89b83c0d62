# %% [markdown]
# # 06. The MAP estimate
#
# The subspace method of [notebook 05](05_subspace.ipynb) learns a prior: where each band lies and
# how wide it is. **Given that prior, which frequency is the most probable once we have seen the
# data, and is it the band's centre?**
#
# This notebook covers Section VII of the paper, which finds that *maximum a posteriori* (MAP)
# frequency by a local search. The paper has two such estimates, and we keep them apart:
#
# - a snapshot's **own MAP**, from that snapshot alone;
# - the **shared MAP** of Remark 4, one frequency a band for all $L$ snapshots together.
#
# We build the search for the first and mend two of its steps. Then we turn to the second, and test
# Remark 5's conjecture that it tends to the centre. You need linear least squares and the model of
# [notebook 01](01_signal_model.ipynb). The searches here are given the true prior, so that none of
# their errors comes from estimating it; [notebook 07](07_simulations.ipynb) gives them the
# estimated one.

# %%
import matplotlib.pyplot as plt
import numpy as np

from ebfreq.experiments.map_trials import conjecture_trial, expected_fit, search_experiment
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.map_global import global_map
from ebfreq.map_search import design_matrix, fit_amplitudes, gradient_matrix, local_map, map_cost
from ebfreq.model import check_bands, simulate, synthesize
from ebfreq.plots import COLORS, ROLES, slider, use_style

use_style()

# %% tags=["parameters"]
n_samples = 100  # N
n_snapshots = 100  # L
snr_db = 15.0
centers = [0.94, 1.59]  # radians per sample; most of the lesson uses only the first
half_width = 0.19  # W, radians per sample
n_trials = 400  # the tests of Remark 5 use a fifth of these
seed = 0
n_jobs = -1
scheduler = None
checkpoint_dir = None

# %% [markdown]
# ## One snapshot and its cost
#
# Take one band, with centre $\theta$ and half-width $W$, and one snapshot of $N$ samples whose own
# frequency happens to lie at $\theta + 0.6\,W$. The natural unit of frequency will be the *DFT
# bin*, $2\pi/N$: two sinusoids one bin apart drift by one whole cycle during the snapshot. We write
# $\beta = NW/2\pi$ for the half-width in bins.

# %%
centers, _ = check_bands(centers, half_width)
center, dft_bin = centers[0], 2 * np.pi / n_samples
rng = np.random.default_rng(seed)
t = np.arange(1, n_samples + 1)

own_frequency = center + 0.6 * half_width
y = synthesize([[own_frequency]], n_samples=n_samples, snr_db=snr_db, rng=rng).snapshots[0]
print(
    f"Half-width {half_width / dft_bin:.2f} bins; the snapshot's frequency is {own_frequency:.3f}"
)

# %% [markdown]
# With $\nu$ bands, a snapshot is
# $y(t) = \sum_\ell a_\ell \cos\omega_\ell t + b_\ell \sin\omega_\ell t + w(t)$
# for $t = 1, \dots, N$. Stack the samples in a vector $y$ and the amplitudes in
# $u = (a_1, \dots, a_\nu, b_1, \dots, b_\nu)$. Then $y = V(\omega)\,u + w$, where the
# $N \times 2\nu$ matrix $V(\omega)$ has the cosines as its first columns and the sines as its last.
#
# The noise $w$ is Gaussian with variance $\sigma_w^2$, so Bayes' rule gives
#
# $$
# -\log p(\omega \mid y, u)
# = \frac{\lVert y - V(\omega)\,u \rVert^2}{2\sigma_w^2} - \log p(\omega) + \text{constant}.
# $$
#
# The prior $p(\omega)$ is constant in the *box* $\lvert\omega_\ell - \theta_\ell\rvert \le W$ and
# zero outside. It rules frequencies out, but prefers none of those it allows, not even the centre.
# So the snapshot's own MAP is least squares in a box, the paper's (47):
#
# $$
# \hat\omega = \arg\min_{\omega \text{ in the box}} \; \min_u \, \lVert y - V(\omega)\,u \rVert^2 .
# $$
#
# The inner minimum is linear least squares. We call its value the *cost* of $\omega$.


# %%
def design(omega):
    return np.hstack([np.cos(np.outer(t, omega)), np.sin(np.outer(t, omega))])


def cost(y, omega):
    u = np.linalg.lstsq(design(omega), y)[0]
    return np.sum((y - design(omega) @ u) ** 2)


assert np.allclose(design(centers), design_matrix(centers, n_samples))
assert np.isclose(cost(y, centers), map_cost(y, centers))

# %% [markdown]
# With one band we can simply draw the cost across the box. The function `global_map`, which is
# ours and not the paper's, does the same on a grid and polishes the best point. It will tell us
# what the criterion wants, whatever a local search makes of it.

# %%
box = center + half_width * np.linspace(-1, 1, 401)
best = global_map(y, center, half_width)

fig, ax = plt.subplots()
ax.plot(box, map_cost(y, box[:, None]) / np.sum(y**2), color=COLORS["data"], label="cost")
ax.axvline(center, color=COLORS["truth"], linestyle=":", label="centre of the band")
ax.axvline(own_frequency, color=COLORS["truth"], linestyle="--", label="snapshot's frequency")
ax.plot(best, map_cost(y, best) / np.sum(y**2), **ROLES["map"], ms=9, ls="", label="own MAP")
ax.set(xlabel="frequency (rad/sample)", ylabel="cost / energy of the snapshot")
ax.set_title("The cost of one snapshot, across the box")
ax.legend(loc="lower left")
plt.show()

# %% [markdown]
# Unless noise drowns the signal, there is one deep valley, two bins across, at the frequency that
# this snapshot drew, with shallow ripples a bin apart on either side. Nothing marks the centre.
# Keep this picture in mind: it explains most of what follows.
#
# <details><summary>A note on the order of the samples</summary>
#
# The paper lists $N + 1$ samples in $y$, latest first, against the $N$ rows of $V$, earliest first.
# We take $N$ samples in time order. The order is harmless, since a sinusoid played backwards keeps
# its frequency.
#
# </details>
#
# ## The local search
#
# ### The gradient
#
# The paper starts at the centres and walks downhill. For that it needs to know how the fitted
# signal $V(\omega)\,u$ changes with each frequency. Differentiating a sinusoid by $\omega_\ell$
# brings out a factor $t$, so column $\ell$ of the $N \times \nu$ gradient matrix $M$ of (48) and
# (49) is
#
# $$
# M_{t\ell} = t \, (b_\ell \cos\omega_\ell t - a_\ell \sin\omega_\ell t).
# $$


# %%
def gradient(omega, u):
    a, b = np.split(u, 2)
    return t[:, None] * (b * np.cos(np.outer(t, omega)) - a * np.sin(np.outer(t, omega)))


u = rng.standard_normal(2 * centers.size)
assert np.allclose(gradient(centers, u), gradient_matrix(centers, u, n_samples))

# %% [markdown]
# A gradient should never be trusted unchecked. Nudge each frequency up and down by $h$, and
# compare. A central difference errs by about $(hN)^2/6$ of the largest entry, which sets the
# tolerance.

# %%
h = 1e-4 / n_samples
nudges = h * np.eye(centers.size)
differences = [(design(centers + d) - design(centers - d)) @ u / (2 * h) for d in nudges]
exact = gradient(centers, u)
assert np.abs(np.transpose(differences) - exact).max() < 1e-6 * np.abs(exact).max()

# %% [markdown]
# ### One step
#
# Near a guess $\omega$, moving by $d$ changes the fitted signal by about $M d$. The best move is
# the one that explains most of the residual, which is linear least squares again, (50) and (51):
#
# $$
# d(\omega) = (M^\top M)^{-1} M^\top \big(y - V(\omega)\,u\big).
# $$
#
# This is a Gauss-Newton step. We try it on the easiest case there is: no noise, and a frequency
# only $\delta = 0.1$ bin above the centre, well inside the deep valley.


# %%
def step(y, omega, u):
    return np.linalg.lstsq(gradient(omega, u), y - design(omega) @ u)[0]


delta = 0.1 * dft_bin
easy = np.cos((center + delta) * t + 1.0)
first = step(easy, [center], fit_amplitudes(easy, center))
assert np.allclose(center + first, local_map(easy, center, dft_bin).path[1])
print(f"the first step covers {first[0] / delta:.2f} of the way")

# %% [markdown]
# ### Why a step covers a quarter of the way
#
# One might expect a single step to go nearly all the way. Here is why it does not. Against the
# sinusoid at the centre, the snapshot gains phase $\delta t$. Fitting the amplitudes has already
# absorbed the average gain, so the residual holds only $\delta\,(t - \bar t)$, with
# $\bar t = (N+1)/2$. But a step at fixed amplitudes can only add phase $d\,t$, a line pinned at
# $t = 0$. The best such line has
#
# $$
# d = \delta \, \frac{\sum_t t\,(t - \bar t)}{\sum_t t^2}
# = \delta \, \frac{N - 1}{2\,(2N + 1)} \approx \frac{\delta}{4}.
# $$
#
# What happens next depends on two choices: where the step is added, and what becomes of the
# amplitudes.
#
# ### The steps must accumulate
#
# **Departure from the paper.** The step $d$ is measured from the latest iterate $\omega^{(i)}$, but
# (51) and the text after it add it to the centre:
#
# $$
# \text{as printed: } \omega^{(i+1)} = \theta + d(\omega^{(i)}), \qquad
# \text{accumulating: } \omega^{(i+1)} = \omega^{(i)} + d(\omega^{(i)}).
# $$
#
# At a minimum $d = 0$, so the printed form jumps from the answer straight back to the centre. The
# paper may well intend the accumulating form, which is the default of `local_map`.
#
# ### The amplitudes must not be held
#
# There are three things that a search can do with the amplitudes $u$.
#
# - **Held.** The paper fits them once, at the centre, and uses them from then on.
# - **Refitted.** Its text can also be read as fitting them again before each step.
# - **Joint.** Ours: solve for the changes in $\omega$ and in $u$ together.
#
# **Departure from the paper.** Holding them does more than slow the search: it changes the answer.
# The search now minimises $\lVert y - V(\omega)\,u \rVert^2$ for a $u$ with the wrong phase, and we
# have just found that minimum, at $\delta/4$. Refitting reaches the right answer, but slowly, since
# each step leaves three quarters of the error.
#
# In a joint step, a change of $u$ takes care of whatever the columns of $V$ can imitate. So the
# frequency need only answer for the rest of $M$, and we use in its place
#
# $$
# M_\perp = M - V (V^\top V)^{-1} V^\top M .
# $$
#
# In effect this turns $t$ into $t - \bar t$, and the quarter into a whole.

# %%
V, u = design([center]), fit_amplitudes(easy, center)
M = gradient([center], u)
M_perp = M - V @ np.linalg.lstsq(V, M)[0]
joint = np.linalg.lstsq(M_perp, easy - V @ u)[0]
assert np.allclose(center + joint, local_map(easy, center, dft_bin, amplitudes="joint").path[1])
print(f"a joint step covers {joint[0] / delta:.2f} of the way")

# %% [markdown]
# ### The choices side by side
#
# We run five combinations on the same easy snapshot.

# %%
variants = {
    "as printed, held": {"accumulate": False, "amplitudes": "fixed"},
    "as printed, refitted": {"accumulate": False, "amplitudes": "refit"},
    "accumulating, held": {"amplitudes": "fixed"},
    "accumulating, refitted": {"amplitudes": "refit"},
    "accumulating, joint": {"amplitudes": "joint"},
}
runs = [local_map(easy, center, dft_bin, boundary="clip", **each) for each in variants.values()]
for name, run in zip(variants, runs, strict=True):
    ending, share = "stops" if run.converged else "still moves", (run.frequencies - center) / delta
    print(f"{name:23} {ending:>11} after {run.n_steps:3} steps, at {share[0]:5.2f} of the way")

# %%
looks = [("as_printed", "-"), ("as_printed", ":"), ("map", "-"), ("map", ":"), ("corrected", "-")]
fig, ax = plt.subplots()
for name, run, (role, line) in zip(variants, runs, looks, strict=True):
    first_steps = np.pad(run.path[:, 0], (0, 15), mode="edge")[:16]
    ax.plot((first_steps - center) / delta, **ROLES[role], linestyle=line, label=name)
ax.axhline(1, color=COLORS["truth"], linestyle="--", linewidth=1, label="snapshot's frequency")
ax.set(xlabel="step", ylabel="share of the way covered")
ax.set_title("The first steps of five forms of iteration (51)")
fig.legend(loc="outside right upper")
plt.show()

# %% [markdown]
# As printed, with the amplitudes held, the search swings between the centre and a quarter of the
# way. The swing slowly grows, which is why the table's last step lies outside the figure's range.
# Refitting does not save the printed form: its offset $e$ from the centre settles where
# $e = (\delta - e)/4$, a fifth of the way. Only the last two forms arrive.
#
# ### Staying in the box
#
# A step can leave the box. The paper's answer is to start again; it does not say where, and
# starting at the centre would repeat the same path, so we draw a random point of the box. Its
# alternative is a *ridge* penalty on $\lVert \omega - \theta \rVert^2$ whose weight fades as the
# search goes on; ours halves at each step. A third way is to clip the step at the edge.
#
# We compare them on `n_trials` noisy snapshots, each searched alone with refitted amplitudes. A
# search succeeds if it ends within a tenth of a bin of its snapshot's frequency.

# %%
settings = {"n_samples": n_samples, "snr_db": snr_db}
many = simulate(center, half_width, n_snapshots=n_trials, rng=rng, **settings)
remedies = {"restart": {}, "clip": {"boundary": "clip"}, "ridge and restart": {"ridge": 1.0}}
for name, options in remedies.items():
    run = local_map(
        many.snapshots, center, half_width, shared=False, amplitudes="refit", rng=seed, **options
    )
    success = np.mean(np.abs(run.frequencies - many.frequencies) < 0.1 * dft_bin)
    print(f"{name:17}  succeeded {success:4.0%}, restarted {np.mean(run.n_restarts > 0):4.0%}")

# %% [markdown]
# In a box several bins wide the choice should matter little, because leaving the box is not the
# main way to fail. Coming to rest in a ripple is.
#
# ## Is the minimum unique?
#
# The paper argues that for small enough $W$ the cost generically has one minimum. How small? The
# ripples are a bin apart, so a box $2\beta$ bins wide should hold about $2\beta$ minima. And a
# search from the centre starts in the deep valley only if the frequency is within one bin, which
# for $\beta > 1$ has probability $1/\beta$. We count both, on `n_trials` snapshots for each $\beta$.

# %%
betas = np.array([0.1, 0.3, 0.5, 1, 1.5, 2, 3])
# Keys, with a value for each snapshot: "minima" counts those of the cost; "fixed" (held), "refit",
# "joint" and "global" are the errors of the four searches, in bins.
searches = [
    search_experiment(stream, center, beta * dft_bin, n_snapshots=n_trials, **settings)
    for stream, beta in zip(rng.spawn(betas.size), betas, strict=True)
]
print("half-width in bins " + "".join(f"{beta:6g}" for beta in betas))
print("only one minimum   " + "".join(f"{np.mean(run['minima'] == 1):6.0%}" for run in searches))

# %%
fig, (left, right) = plt.subplots(1, 2, figsize=(8.5, 3.6))
left.plot(betas, np.maximum(1, 2 * betas), "k--", linewidth=1, label="2β, or at least 1")
left.plot(betas, [run["minima"].mean() for run in searches], **ROLES["map"], label="counted")
left.set(xlabel="half-width β (DFT bins)", ylabel="mean number of local minima")
left.legend()
right.plot(betas, 100 * np.minimum(1, 1 / betas), "k--", linewidth=1, label="1/β, or at most 1")
curves = [("fixed", "held", "map", "-"), ("refit", "refitted", "map", ":")]
curves += [("joint", "joint", "corrected", "-"), ("global", "global search", "peer", "-")]
for key, label, role, line in curves:
    found = [100 * np.mean(np.abs(run[key]) < 0.1) for run in searches]
    right.plot(betas, found, **ROLES[role], linestyle=line, label=label)
right.set(xlabel="half-width β (DFT bins)", ylabel="frequency found (% of snapshots)")
fig.legend(*right.get_legend_handles_labels(), loc="outside right upper")
plt.show()

# %% [markdown]
# **Departure from the paper.** The claim holds if "small enough" means $\beta$ up to about a half,
# or $W \le \pi/N$. Any fixed $W$ breaks that as $N$ grows, and the paper's own simulations have
# $\beta$ from 1 to 5. There the *deepest* minimum is still unique, but a search from the centre
# often rests in another.
#
# The joint search escapes by luck more than by design: on a ripple the fitted amplitude is small
# and the step is long, so it keeps jumping and restarting, and mostly lands in the valley. **In
# practice, use `global_map`.** Its few failures are snapshots that drew an amplitude near zero,
# whose frequency no method could find.
#
# ## What a snapshot's own MAP estimates
#
# The paper notes that (47) is maximum likelihood for a fixed frequency, and so should be
# consistent and efficient. The Cramér-Rao bound, the least variance of an unbiased estimate, is
# $24\,\sigma_w^2 / \big((a^2 + b^2)\,N^3\big)$ for large $N$. If the global search attains it, its
# errors divided by the bound's square root are standard normal, and 95% of them lie within 1.96.

# %%
for length in (n_samples, 4 * n_samples):
    result = search_experiment(
        rng.spawn(1)[0], center, half_width, n_snapshots=n_trials, n_samples=length, snr_db=snr_db
    )
    typical = np.median(np.abs(result["global"])) * 2 * np.pi / length
    within = np.mean(np.abs(result["score"]) < 1.96)  # "score" is that standardised error
    held = abs(within - 0.95) < 3 * np.sqrt(0.95 * 0.05 / n_trials)
    print(f"N = {length}: median error {typical:.1e}, {within:.0%} within 1.96; efficient: {held}")

# %% [markdown]
# By the bound, four times the samples should cut the error eightfold. But this is the error from
# the *snapshot's own* frequency. The better the own MAP finds that, the more surely it misses the
# centre.
#
# ## The shared MAP of many snapshots
#
# Remark 4 extends the search to $L$ snapshots $y_1, \dots, y_L$ by adding their costs. Each keeps
# its own amplitudes $u_k$, but all share one $\omega$:
#
# $$
# \text{cost}(\omega) = \sum_{k=1}^{L} \min_{u_k} \lVert y_k - V(\omega)\,u_k \rVert^2 .
# $$
#
# The step becomes $d = (\sum_k M_k^\top M_k)^{-1} \sum_k M_k^\top (y_k - V u_k)$, which is least
# squares on all the snapshots' equations stacked.

# %%
drawn = simulate(center, half_width, n_snapshots=n_snapshots, rng=rng, **settings)
panel, amplitudes = drawn.snapshots, fit_amplitudes(drawn.snapshots, center)
assert np.isclose(sum(cost(row, [center]) for row in panel), map_cost(panel, center))

stacked = np.vstack([gradient([center], u_k) for u_k in amplitudes])
residuals = panel - amplitudes @ design([center]).T
move = np.linalg.lstsq(stacked, residuals.ravel())[0].clip(-half_width, half_width)
assert np.allclose(center + move, local_map(panel, center, half_width, boundary="clip").path[1])

# %% [markdown]
# **Departure from the paper.** Adding the costs is right if the snapshots share a frequency. In
# the paper's model (26) each draws its own, so the posterior splits into $L$ separate problems
# (`shared=False`), and the shared MAP belongs to a different model. What does it find here?
#
# It helps to turn the cost upside down and draw the share of the energy that a frequency
# *explains*. That is very nearly the snapshots' average periodogram: a heap of $L$ peaks, one at
# each drawn frequency, each as high as its snapshot is strong. Here are three data sets from the
# same band.

# %%
fig, axes = plt.subplots(1, 3, figsize=(9.5, 3.4), sharey=True)
for number, ax in enumerate(axes, start=1):
    again = simulate(center, half_width, n_snapshots=n_snapshots, rng=rng, **settings)
    data, best = again.snapshots, global_map(again.snapshots, center, half_width)
    explained, top = (1 - map_cost(data, at) / np.sum(data**2) for at in (box[:, None], best))
    ax.plot(box, explained, color=COLORS["data"], label="explained")
    ax.plot(again.frequencies, np.zeros(n_snapshots), "k|", label="the snapshots' frequencies")
    ax.axvline(center, color=COLORS["truth"], linestyle=":", label="centre of the band")
    ax.plot(best, top, **ROLES["map"], ms=9, ls="", label="shared MAP")
    ax.set(xlabel="frequency (rad/sample)", title=f"Draw {number}, L = {n_snapshots}")
axes[0].set_ylabel("share of the energy explained")
fig.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=4)
plt.show()

# %% [markdown]
# In a band several bins wide the heap is flat on average, with random bumps. The shared MAP is the
# top of the highest bump, wherever chance put it in that draw.
#
# ## The conjecture of Remark 5
#
# The paper conjectures that the MAP tends to the centre as $N \to \infty$, provided $W$ is small
# enough. A snapshot's own MAP does not, as we have seen, which leaves the shared MAP. Here is what
# we shall find, by arguments and simulations that are evidence and not proof.
#
# | Limit | The shared MAP tends to | Is that the centre? |
# |---|---|---|
# | $N \to \infty$ at fixed $L$ and $W$, as conjectured | the strongest snapshot's frequency | no |
# | $L \to \infty$, with $\beta < 1$ | the centre, with error of order $W/\sqrt L$ | yes |
# | $L \to \infty$, with $\beta > 1$ | the centre, or half a bin from it | it depends on $\beta$ |
# | $L \to \infty$, then $N \to \infty$ | very nearly the centre | yes, but it needs a vast $L$ |
# | $W \to 0$ | the centre, as does every point of the box | yes, trivially |
#
# We use the global search, so that the optimiser cannot be blamed, and measure the root mean square
# (RMS) of $(\hat\omega - \theta)/W$ over a fifth of `n_trials`. On that scale 0 is the centre, and a
# point drawn blindly from the band scores $1/\sqrt3 \approx 0.58$.

# %%
n_costly = max(1, n_trials // 5)
monte_carlo = MonteCarlo(
    n_costly, seed=seed, n_jobs=n_jobs, scheduler=scheduler, checkpoint_dir=checkpoint_dir
)
usual = {"center": center, "half_width": half_width, "n_snapshots": n_snapshots, **settings}


def rms_offset(**changes):
    # Keys, as offsets in half-widths: the "shared" MAP, the "strongest" snapshot's frequency.
    return np.sqrt(np.mean(monte_carlo.run(conjecture_trial, **usual | changes)["shared"] ** 2))


# %% [markdown]
# We vary $N$, $L$ and $W$ in turn. For $N$ we also try a band ten times narrower, in case ours is
# not small enough.

# %%
lengths, counts, narrowing = [25, 100, 400, 1600], [1, 10, 100, 1000], [0.1, 0.3, 0.75, 1.5, 3]
by_length = {
    W: [rms_offset(half_width=W, n_samples=length) for length in lengths]
    for W in (half_width, half_width / 10)
}
by_count = {
    beta: [rms_offset(half_width=beta * dft_bin, n_snapshots=count) for count in counts]
    for beta in (3, 1.25, 0.5)
}
by_beta = [rms_offset(half_width=beta * dft_bin) for beta in narrowing]
print(
    "RMS offset from N = 100 to 1600, our band: {1:.2f} to {3:.2f}".format(*by_length[half_width])
)
print("RMS offset from L = 10 to 1000, at β = 0.5: {1:.2f} to {3:.2f}".format(*by_count[0.5]))

# %%
fig, axes = plt.subplots(1, 3, figsize=(9.5, 3.6), sharey=True)
looks = [ROLES["map"], ROLES["map"] | {"ls": "--", "marker": "s"}]
looks += [ROLES["map"] | {"ls": ":", "marker": "o", "mfc": "white"}]
for (W, offsets), look in zip(by_length.items(), looks[::2], strict=True):
    axes[0].loglog(lengths, offsets, **look, label=f"W = {W:.3g} rad/sample")
for (beta, offsets), look in zip(by_count.items(), looks, strict=True):
    axes[1].loglog(counts, offsets, **look, label=f"β = {beta}")
axes[2].loglog(narrowing, by_beta, **ROLES["map"])
axes[0].set(xlabel="samples N", ylabel="RMS offset from the centre / W", title="Longer snapshots")
axes[1].set(xlabel="snapshots L", title="More snapshots")
axes[2].set(xlabel="half-width β (DFT bins)", title="Narrow and wide bands")
for ax, ticks in zip(axes, (lengths, counts, narrowing), strict=True):
    ax.axhline(1 / np.sqrt(3), color="k", linestyle="--", linewidth=1, label="a blind draw")
    ax.legend(loc="lower left", handlelength=3)
    ax.set_xticks(ticks, map(str, ticks))
axes[0].set_yticks([0.03, 0.1, 0.3, 1], ["0.03", "0.1", "0.3", "1"])
plt.show()

# %% [markdown]
# We take the panels in turn.
#
# ### As the snapshots grow longer
#
# **Departure from the paper.** At fixed $L$, longer snapshots cannot lead to the centre. Each
# snapshot's peak narrows as $1/N$, so the $L$ peaks eventually stand apart, and the highest belongs
# to the snapshot with the largest amplitude. Amplitudes are independent of frequencies, so the
# shared MAP tends to *one uniform draw from the band*. A smaller $W$ only postpones this. With five
# snapshots the peaks separate early, and we can watch it happen.

# %%
for length in lengths[:3]:
    result = monte_carlo.run(conjecture_trial, **usual | {"n_samples": length, "n_snapshots": 5})
    near = np.mean(np.abs(result["shared"] - result["strongest"]) < 0.02)
    print(f"N = {length:4}: within 0.02 W of the strongest snapshot's frequency in {near:.0%}")

# %% [markdown]
# ### As the snapshots grow in number
#
# As $L \to \infty$ the bumps average out, and the explained energy tends to its expectation: the
# flat band, blurred by the peak of a single sinusoid. We need no simulation for that. The cost
# depends on the data only through their covariance, so `expected_fit` puts in the exact one.
#
# The limit is symmetric about the centre, apart from a faint pull of the band's mirror image at
# $-\theta$. But symmetric does not mean highest in the middle. Here are the tops of three such
# limits, and a slider for the others.


# %%
def draw_limit(ax, beta):
    offsets, W = np.linspace(-1, 1, 201), beta * dft_bin
    explained = expected_fit(center + W * offsets, center, W, n_samples)
    ax.plot(offsets, explained / explained.max(), color=COLORS["data"])
    ax.plot(offsets[explained.argmax()], 1, **ROLES["map"], ms=9, ls="", label="shared MAP")
    ax.set(xlabel="offset from the centre / W", ylabel="energy explained / its maximum")
    ax.set(title=f"β = {beta:g}, L → ∞", ylim=(0.9, 1.02))


fig, axes = plt.subplots(1, 3, figsize=(9, 3), sharey=True)
for ax, beta in zip(axes, sorted(by_count), strict=True):
    draw_limit(ax, beta)
    ax.label_outer()
axes[0].legend(loc="upper left")
plt.show()

# %%
slider(draw_limit, beta=[0.25 * quarter for quarter in range(1, 18)])

# %% [markdown]
# For $\beta < 1$ there is a single hill, and more snapshots find its top ever better: that is the
# falling curve of the panel "More snapshots". A wider band gives a plateau with ripples, from the
# side lobes of the sinusoid's peak, and the centre may lie in a dip. Slide $\beta$ to see the dip
# come and go. How far from the centre can the top be?

# %%
scanned, offsets = np.arange(0.1, 5.01, 0.1), np.linspace(-1, 1, 401)
tops = np.zeros(scanned.size)  # distance from the centre, in bins
for index, beta in enumerate(scanned):
    explained = expected_fit(center + beta * dft_bin * offsets, center, beta * dft_bin, n_samples)
    tops[index] = beta * abs(offsets[explained.argmax()])
print(f"half-width up to 0.9 bin: at most {tops[scanned < 0.95].max():.2f} bins from the centre")
print(f"half-width up to 5 bins:  at most {tops.max():.2f} bins from the centre")

# %% [markdown]
# The top is at the centre or on the next ripple, about half a bin away. Half a bin shrinks with
# $N$. So if $L \to \infty$ *first* and $N \to \infty$ afterwards, the paper's own order in
# Section IV, the shared MAP does approach the centre, up to the mirror image's pull. The catch is
# how many snapshots that takes: the random bumps must fall below the plateau's slight curvature,
# and at $\beta = 3$ a thousand snapshots have barely begun.
#
# ### As the band narrows
#
# The MAP lies in the box, so $\lvert\hat\omega - \theta\rvert \le W$, and it tends to the centre
# as $W \to 0$ for a trivial reason. But something better happens too. Well under a bin, all $L$
# peaks overlap near their tops, where each is a parabola. The top of a sum of parabolas is the
# mean of their positions, weighted by their heights $g_k = a_k^2 + b_k^2$. Leaving noise aside,
#
# $$
# \hat\omega \approx \frac{\sum_k g_k\,\omega_k}{\sum_k g_k}, \qquad
# \text{RMS of } \frac{\hat\omega - \theta}{W}
# \approx \sqrt{\frac{1}{3L}\,\frac{\mathrm E\,g^2}{(\mathrm E\,g)^2}} = \sqrt{\frac{1.4}{3L}},
# $$
#
# where 1.4 is the ratio for uniformly distributed $a$ and $b$. That is where the panel "Narrow and
# wide bands" should level off on the left.

# %%
standard_error = by_beta[0] / np.sqrt(2 * n_costly)
print(f"measured at {narrowing[0]} bin: {by_beta[0]:.3f} ± {standard_error:.3f}")
print(f"a weighted mean:     {np.sqrt(1.4 / (3 * n_snapshots)):.3f}")

# %% [markdown]
# The paper's reason for the conjecture is that the MAP and the estimated centre both maximise a
# likelihood of the same data. They are different likelihoods, though: one asks which frequency
# *was drawn*, the other which band the frequencies were drawn *from*.
#
# ## Exercises
#
# **1.** Make the first step's shortfall disappear without touching the algorithm. What share of
# the way does a step at fixed amplitudes cover if time is counted from the middle of the snapshot?
#
# <details><summary>Solution</summary>
#
# All of it, to about 1%. With $\bar t = 0$ the ratio $\sum t\,(t - \bar t) / \sum t^2$ is 1: a
# change of frequency no longer changes the average phase, so the held amplitudes stay right.
#
# ```python
# middle = t - t.mean()
# cosine, sine = np.cos(center * middle), np.sin(center * middle)
# a, b = np.linalg.lstsq(np.column_stack([cosine, sine]), easy)[0]
# slope = middle * (b * cosine - a * sine)
# share = slope @ (easy - a * cosine - b * sine) / (slope @ slope) / delta
# print(f"{share:.2f} of the way")
# assert share > 0.9
# ```
#
# </details>
#
# **2.** Give the search a wrong prior: a box that ends 0.3 bin short of a noiseless snapshot's
# frequency. Where is its own MAP? What if the box ends 1.1 bins short?
#
# <details><summary>Solution</summary>
#
# No data can overrule a prior of zero. In the first case the edge is on the slope of the deep
# valley, so the MAP sits on the edge, 0.3 bin too low. In the second the valley is out of reach, and
# the MAP settles in the first ripple, 1.4 bins too low, with no sign that anything is wrong.
#
# ```python
# for short in (0.3, 1.1):
#     truth = center + (1 + short) * dft_bin
#     estimate = global_map(np.cos(truth * t), center, dft_bin)[0]
#     print(f"{short} bins short: the MAP is {(truth - estimate) / dft_bin:.2f} bins too low")
# ```
#
# </details>
#
# **3.** Make one of the $L$ snapshots 100 times larger than the rest. Predict what happens to
# the shared MAP, and to the mean of the snapshots' own MAPs.
#
# <details><summary>Solution</summary>
#
# The shared MAP weighs snapshots by power, so it follows the loud one. A snapshot's own MAP does not
# depend on its scale, so their mean does not move. That mean is also a sound estimate of the centre
# at any half-width, with error about $W/\sqrt{3L}$.
#
# ```python
# loudest = np.argmax(np.sum(panel**2, axis=1))
# loud = panel.copy()
# loud[loudest] *= 100
# own = global_map(panel, center, half_width, shared=False)
# assert np.allclose(global_map(loud, center, half_width, shared=False), own)
# assert abs(global_map(loud, center, half_width) - own[loudest]) < 0.05 * dft_bin
# ```
#
# </details>
#
# ## What we learned
#
# - Under a uniform prior the MAP is least squares in a box. A snapshot's own MAP estimates that
#   snapshot's frequency, not the band's centre.
# - Iteration (51) reaches the minimum only if its steps accumulate and the amplitudes are fitted
#   again. With the amplitudes held it stops a quarter of the way there.
# - The cost has about one local minimum for each bin of the box. Once the half-width exceeds a bin,
#   the refitted search often rests in the wrong one and the joint search sometimes does, so search
#   globally.
# - The shared MAP approaches the centre through more snapshots of a narrow band. Longer snapshots
#   alone lead it away.
#
# Next, [notebook 07](07_simulations.ipynb) runs the whole method, from data to MAP, on the paper's
# Monte Carlo trials.
