# %% [markdown]
# # 15. Learning the whole prior
#
# The paper learns two numbers of a prior, a centre and a half-width. Real sources have more habits
# than that. A machine keeps to a few speeds, the mains drifts, a voice has harmonics, and a bird
# falls silent. **Can the snapshots teach us those habits too, and what do we gain?**
#
# This notebook goes beyond the paper. You need the likelihood curves and the marginal likelihood of
# [notebook 09](09_exact_empirical_bayes.ipynb). We take the four habits in turn, and each time
# follow the same recipe. We write the habit as a prior, fit that prior by marginal likelihood, and
# apply Bayes' rule to each snapshot. Then we compare the result with a simple method that is made
# for the same habit. The section on intervals is an aside, and can wait for a second reading.

# %% tags=["hide-input"]
# Imports, and the look of the figures.
import matplotlib.pyplot as plt
import numpy as np
from scipy import signal, stats
from scipy.ndimage import gaussian_filter1d

from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.peers import quiet_estimate
from ebfreq.model import synthesize
from ebfreq.plots import COLORS, ROLES, slider, use_style

use_style()

# %% tags=["parameters"]
n_samples = 100
n_snapshots = 300
snr_db = -10  # so noisy that one snapshot often misleads, which is when a prior matters
correlation = 0.98  # of the drifting frequency, from one snapshot to the next
n_trials = 100
seed = 0
n_jobs = -1
scheduler = None
checkpoint_dir = None

# %% tags=["hide-input"]
# Check the parameters.
if n_samples < 50 or n_snapshots < 15 or not 0 <= correlation < 1:
    raise ValueError(
        "This notebook needs n_samples of at least 50, n_snapshots of at least 15, "
        "and a correlation of at least 0 and under 1."
    )
snr_db = min(snr_db, 60)  # with no noise, a likelihood curve would be infinitely narrow

# %% [markdown]
# ## The likelihood curves
#
# Notebook 09 integrated out a snapshot's amplitudes. Let $P_k$ be the periodogram of snapshot $k$,
# and $\rho = N \sigma^2 / (2 \sigma_w^2)$ the signal-to-noise ratio of a whole snapshot. The result
# was
#
# $$
# \Lambda_k(\omega) = \frac{1}{1 + \rho}
# \exp\left( \frac{\rho}{1 + \rho} \frac{P_k(\omega)}{\sigma_w^2} \right),
# $$
#
# which is the likelihood of a sinusoid at $\omega$, divided by that of noise alone. We compute it
# on a grid of frequencies $\omega_g$. That makes a table, with a row for each snapshot and a column
# for each frequency. Every prior below works from such a table, and never looks at the samples
# again.

# %%
one_bin, noise_variance = 2 * np.pi / n_samples, 10 ** (-snr_db / 10)
rho = n_samples / (2 * noise_variance)
sizes = {"n_samples": n_samples, "snr_db": snr_db}
omega = np.linspace(0.8, 1.2, 321)
if np.sqrt(12 * noise_variance / n_samples**3) < 2 * (omega[1] - omega[0]):
    print("In so little noise, our grid is too coarse for the likelihood peaks. It limits every")
    print("method below except the library, so the comparisons mean little.")


def log_curves(rows, omega):
    periodograms = np.abs(rows @ np.exp(-1j * np.outer(np.arange(n_samples), omega))) ** 2
    return rho / (1 + rho) * periodograms / (n_samples * noise_variance) - np.log1p(rho)


def scaled(logs):
    """Return curves whose top is 1. A row's scale cancels from Bayes' rule."""
    return np.exp(np.maximum(logs - logs.max(axis=1, keepdims=True), -200))


# %% [markdown]
# For each prior we shall print the errors of four estimates of the snapshots' frequencies.
#
# - The **periodogram peak** is the top of each curve. It uses no prior, except that it searches
#   only our grid.
# - The **reference** is the few lines that we write here. It is told $\sigma^2$ and $\sigma_w^2$,
#   learns the prior, and takes each snapshot's posterior mean.
# - The **library** is `ebfreq.estimate`, told only that there is one band. (We call it through
#   `quiet_estimate`, which keeps its warnings in the result and does not print them.)
# - The **oracle** is told the true prior, and takes the posterior mean. On average no method has a
#   smaller squared error, although on one record luck can beat it. (Strictly, it loses a little by
#   treating the simulator's uniform amplitudes as Gaussian.)
#
# The reference and the library know different things, so they cannot agree to the last digit. We
# say that they agree if, in a typical snapshot, they differ by under half of that snapshot's error
# bar.


# %%
def posterior_means(curves, prior, omega=omega):
    return (curves * prior) @ omega / np.sum(curves * prior, axis=1)


# %% tags=["hide-input"]
# Print each method's errors, and whether the reference and the library agree.
def rms_and_median(errors):
    in_bins = np.abs(errors) / one_bin
    return f"{np.sqrt(np.mean(in_bins**2)):#7.2g}{np.median(in_bins):#9.2g}"


def compare(truth, peak, oracle, reference, fit):
    library = fit.posterior_means[:, 0]
    named = {"periodogram peak": peak, "reference": reference, "library": library, "oracle": oracle}
    print("error in DFT bins     rms   median")
    for name, found in named.items():
        print(f"{name:18}{rms_and_median(found - truth)}")
    gaps = np.abs(reference - library) / (fit.frequency_errors[:, 0] + omega[1] - omega[0])
    print("The reference and the library agree:", np.median(gaps) < 0.5)


# %% [markdown]
# The periodogram peak shows what a prior is worth, but it is easy to beat. An engineer who knew the
# source's habit would do something better. So each prior also meets a **rival**, a simple method
# that uses the same habit.
#
# A rival has a setting, such as the length of a smoothing window. We choose the setting with the
# least root mean square (rms) error on eight simulated records. Then we score the rival and the
# library on eight new ones, and divide the rival's error by the library's. A ratio above 1 favours
# the library. The differences between the two, record by record, give that ratio a 95% interval. If
# the interval contains 1, we call it a tie.


# %% tags=["hide-input"]
# Tune a rival on some records, and judge a comparison on others.
def tuned(rival, settings, draw):
    records = [draw(np.random.default_rng([seed, 1, count])) for count in range(8)]

    def squared_error(setting):
        return np.mean([(rival(rows, setting) - truth) ** 2 for truth, rows in records])

    return min(settings, key=squared_error)


def new_records(draw):
    return [draw(np.random.default_rng([seed, 2, count])) for count in range(8)]


def outcome(rival, library):
    """Compare two methods' errors on the same records."""
    unit, gaps = np.mean(library) + 1e-12, np.subtract(rival, library)
    reach = stats.t.ppf(0.975, gaps.size - 1) * stats.sem(gaps)
    low, ratio, high = 1 + (gaps.mean() + np.array([-reach, 0, reach])) / unit
    leader = "the library leads" if low > 1 else "the rival leads" if high < 1 else "a tie"
    return f"{ratio:.2f} ({max(low, 0):.2f} to {high:.2f}), {leader}"


# %% tags=["hide-input"]
# Print the library's errors beside its rivals'.
def against_rivals(rivals, draw, **options):
    records = new_records(draw)
    methods = rivals | {
        "library": lambda rows: quiet_estimate(rows, 1, **options).posterior_means[:, 0]
    }
    errors = {}
    print(f"{'error in DFT bins':32}    rms   median")
    for name, method in methods.items():
        errors[name] = np.abs([method(rows) - truth for truth, rows in records])
        print(f"{name:32}{rms_and_median(errors[name])}")
    for measure, size in ("rms", np.linalg.norm), ("median", np.median):
        best = min((errors[name] for name in rivals), key=size)
        said = outcome(size(best, axis=1), size(errors["library"], axis=1))
        print(f"best rival's {measure} error over the library's: {said}")


# %% [markdown]
# ## Any shape
#
# A machine has three speeds, and each snapshot catches it at one of them. No uniform band describes
# that. So let the prior be anything at all: a probability, or *weight*, $\pi_g$ for each point of
# the grid.
#
# How could we learn the weights? Take a grid of two points, and four snapshots. Three of them
# clearly show the first frequency, and the fourth fits both equally well. Start with the weights
# 0.5 and 0.5. The posterior probabilities of the first frequency are then 1, 1, 1 and 0.5, and
# their mean, 0.875, is a better weight for it. With that prior the fourth posterior becomes 0.875,
# and the mean 0.97. Repeating this leads to the best weights, as we now show.
#
# The logarithm of the marginal likelihood, or **log evidence** for short, is
#
# $$
# \ell(\pi) = \sum_k \log m_k, \qquad m_k = \sum_g \pi_g \Lambda_k(\omega_g).
# $$
#
# The weights that maximise it are the **nonparametric maximum likelihood** estimate of the prior.
# Each term is the logarithm of a linear function, so $\ell$ is concave, and any local maximum is
# the global one.
#
# The slope of $\ell$ with respect to $\pi_g$ is $\sum_k \Lambda_k(\omega_g) / m_k$. At the maximum
# it must be the same at every point that has weight, or we could gain by moving weight to where it
# is steeper. To find that common slope, multiply it by $\pi_g$ and sum over $g$. Each snapshot
# gives $m_k / m_k = 1$, so the slope is $L$. Hence
#
# $$
# \pi_g = \frac{1}{L} \sum_k \frac{\pi_g \Lambda_k(\omega_g)}{m_k}.
# $$
#
# The fraction in the sum is the posterior of snapshot $k$.
# So **the prior is the average of the posteriors that it leads to.**
#
# To solve this we start from a flat prior, and apply the right side again and again, as in the
# example. That is the expectation-maximisation (EM) algorithm. No step of it can lower $\ell$.


# %%
def learn_weights(curves, n_steps=200):
    weights, before = np.full(curves.shape[1], 1 / curves.shape[1]), -np.inf
    for _ in range(n_steps):
        marginals = curves @ weights
        assert np.log(marginals).sum() > before - 1e-9  # it climbs, up to rounding
        before = np.log(marginals).sum()
        weights = weights * (curves.T @ (1 / marginals)) / len(curves) + 1e-100
    return weights


# %%
speeds, shares = np.array([0.94, 1.0, 1.08]), np.array([0.5, 0.2, 0.3])


def machine(rng):
    truth = rng.choice(speeds, n_snapshots, p=shares)
    return truth, synthesize(truth[:, None], **sizes, rng=rng).snapshots


rng = np.random.default_rng(seed)
truth, rows = machine(rng)
curves = scaled(log_curves(rows, omega))
weights, peak = learn_weights(curves), omega[curves.argmax(axis=1)]
oracle = posterior_means(scaled(log_curves(rows, speeds)), shares, speeds)
fit = quiet_estimate(rows, 1, prior="nonparametric")
compare(truth, peak, oracle, posterior_means(curves, weights), fit)

# %% tags=["hide-input"]
# Figure: Two panels. Cumulative distributions: the periodogram peaks blur the three true steps, and
# the learned priors bring them back. Each snapshot's posterior mean against its peak: peaks near
# one of the three speeds are pulled onto it.
fig, (left, right) = plt.subplots(1, 2, figsize=(9, 3.6), sharex=True)
points, density = fit.density(0)
left.ecdf(peak, color=COLORS["peer"], label="periodogram peaks")
left.plot(omega, weights.cumsum(), color=COLORS["data"], label="reference")
left.plot(points, density.cumsum() / density.sum(), color=COLORS["marginal"], label="library")
left.plot(omega, (omega[:, None] >= speeds) @ shares, ":", color=COLORS["truth"], label="truth")
left.set(
    title="The learned prior", xlabel="frequency (rad/sample)", ylabel="cumulative probability"
)
right.plot(peak, fit.posterior_means[:, 0], ls="", ms=3, label="library", **ROLES["marginal"])
right.plot(peak, oracle, ls="", ms=2, label="oracle", **ROLES["truth"])
right.axline((1, 1), slope=1, color=COLORS["peer"], linewidth=1, label="no prior")
right.set(title="What it does to each snapshot", xlabel="periodogram peak (rad/sample)")
right.set(ylabel="posterior mean (rad/sample)", xlim=omega[[0, -1]], ylim=(0.9, 1.12))
left.legend()
right.legend()
plt.show()

# %% [markdown]
# The first panel shows cumulative distributions, in which each speed is a step. The distribution of
# the peaks is the true one *blurred by noise*. The marginal likelihood knows how much blur to
# expect and removes it, so the steps come back. The second shows the effect on each snapshot. A
# peak near a speed is pulled onto it. A peak far from all three is probably noise, and the estimate
# falls back towards the middle.
#
# The weights that maximise $\ell$ always form a few spikes, even if the true prior is smooth
# (exercise 1). The library therefore builds its prior from narrow bell curves in place of points.
# It chooses their width by cross-validation: it fits some snapshots, and scores the fit on the
# others.
#
# The rival is told that there are three speeds. It takes them from the three highest maxima of a
# smoothed histogram of the peaks. Then it gives each snapshot the speed at which its periodogram is
# highest.


# %%
def best_of_three(rows, smoothing):
    logs = log_curves(rows, omega)
    counts = gaussian_filter1d(1.0 * np.bincount(logs.argmax(1), minlength=omega.size), smoothing)
    maxima = signal.find_peaks(np.pad(counts, 1))[0] - 1
    three = maxima[np.argsort(counts[maxima])[-3:]]
    return omega[three[logs[:, three].argmax(axis=1)]]


smoothing = tuned(best_of_three, (1, 2, 3, 4, 6, 8, 12), machine)
print(f"The rival smooths its histogram over {smoothing} grid points.")
rivals = {"best of three speeds": lambda rows: best_of_three(rows, smoothing)}
against_rivals(rivals, machine, prior="nonparametric")


# %% [markdown]
# The two measures reward different things. The rival always commits itself to one speed. It is then
# nearly exact in most snapshots, which gives a small median error, and far off in the rest. The
# posterior mean hedges between the speeds, which keeps the rms error down. It also did not have to
# be told that there are three.
#
# ## Drift
#
# So far the order of the snapshots has meant nothing. But a source with inertia stays near where it
# was. Suppose that the centre is 1.00, and the last frequency was 1.10. We might expect the next to
# keep nine tenths of that offset, and so lie near 1.09. The simplest such prior keeps a share $r$
# of the offset, and adds a random step:
#
# $$
# \omega_k - \theta = r \, (\omega_{k-1} - \theta) + s \sqrt{1 - r^2} \; e_k ,
# $$
#
# where the $e_k$ are independent and standard normal. The steps are scaled so that, in the long
# run, the frequency is normal with mean $\theta$ and **spread** (standard deviation) $s$. The share
# $r$ is the **correlation** of neighbouring snapshots. An offset fades over about $1 / (1 - r)$
# snapshots, which is called the **correlation time**. At $r = 0.98$ that is 50.


# %%
def wander(rng, r, count):
    steps = rng.standard_normal(count)
    steps[1:] *= np.sqrt(1 - r**2)
    return 1 + 0.04 * signal.lfilter([1], [1, -r], steps)


def drifting_tone(rng):
    track = wander(rng, correlation, n_snapshots)
    return track, synthesize(track[:, None], **sizes, rng=rng).snapshots


track, track_rows = drifting_tone(rng)
track_curves = scaled(log_curves(track_rows, omega))
track_peak = omega[track_curves.argmax(axis=1)]

# %% [markdown]
# The sequence of frequencies is called the **track**. On our grid it is a **hidden Markov chain**:
# we cannot see it directly, and each step depends only on the one before. Let $T_{gh}$ be the
# probability of moving from $\omega_g$ to $\omega_h$.
#
# The marginal likelihood is a sum over every possible track, and there are far too many to list.
# But we can take the sum one snapshot at a time. Let $\pi_k$ be the prior of snapshot $k$, given
# the snapshots before it. Bayes' rule turns it into a posterior. Letting the frequency take one
# step then turns that posterior into the next snapshot's prior:
#
# $$
# m_k = \sum_g \pi_k(g) \Lambda_k(\omega_g), \qquad
# \pi_{k+1}(h) = \frac{1}{m_k} \sum_g \pi_k(g) \Lambda_k(\omega_g) \, T_{gh} .
# $$
#
# As before $\ell = \sum_k \log m_k$. All that is new is that each snapshot has a prior of its own.


# %%
def normal(mean, deviation):
    heights = scaled(np.atleast_2d(-0.5 * ((omega - mean) / deviation) ** 2))
    return heights / heights.sum(axis=1, keepdims=True)


def forward(curves, theta, s, r):
    moves = normal(theta + r * (omega[:, None] - theta), s * np.sqrt(1 - r**2))
    priors = [normal(theta, s)[0]]
    for curve in curves[:-1]:
        priors.append((priors[-1] * curve) @ moves / (priors[-1] @ curve))
    return np.array(priors), np.log(np.sum(priors * curves, axis=1)).sum()


# %% [markdown]
# Drift changes the order of the frequencies, but not their long-run distribution. So we can learn
# weights as in the last section, and take their mean and standard deviation for $\theta$ and $s$.
# Then we try several values of $r$, and print how much each adds to the log evidence. As a check,
# $r = 0$ must give the evidence of independent snapshots.

# %%
weights = learn_weights(track_curves)
theta = weights @ omega
s = np.sqrt(weights @ (omega - theta) ** 2)
candidates = np.array([0, 0.5, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995, 0.999])
evidence = np.array([forward(track_curves, theta, s, r)[1] for r in candidates])
assert np.isclose(evidence[0], np.log(track_curves @ normal(theta, s)[0]).sum())
print("correlation      ", *(f"{r:6g}" for r in candidates))
print("log evidence gain", *(f"{gain:6.0f}" for gain in evidence - evidence[0]))

# %% [markdown]
# So far each snapshot has learned only from earlier ones, but later ones say just as much about it.
# This chain has the same statistics when it is run backwards. So the same function, on the reversed
# record, gives each snapshot a prior from the future.
#
# Once $\omega_k$ is given, the past and the future are independent, so we can multiply the two
# priors. But each of them already contains the long-run distribution as a factor, and the product
# would count it twice. So we divide by it once. This is the **forward-backward** algorithm. The
# library uses it by default, whenever the evidence favours drift.


# %%
def smooth(curves, theta, s, r):
    past, future = forward(curves, theta, s, r)[0], forward(curves[::-1], theta, s, r)[0][::-1]
    return posterior_means(curves, past * future / normal(theta, s))


oracle = smooth(track_curves, 1, 0.04, correlation)
reference = smooth(track_curves, theta, s, candidates[evidence.argmax()])
fit = quiet_estimate(track_rows, 1)
compare(track, track_peak, oracle, reference, fit)
covered = np.abs(fit.posterior_means[:, 0] - track) < 1.96 * fit.frequency_errors[:, 0]
print(f"The library finds a correlation of {fit.correlations[0]:.2f}.")
print(f"Its 95% error bars hold the truth in {covered.mean():.0%} of the snapshots.")


# %% tags=["hide-input"]
# Figure: A drifting frequency against the snapshot's number. The periodogram peaks scatter widely
# about it. The library's track follows it closely, inside a narrow band of error.
def draw_track(ax, found, label):
    ax.plot(track_peak, ls="", ms=2.5, label="periodogram peak", **ROLES["peer"])
    ax.plot(track, color=COLORS["truth"], linewidth=0.8, label="truth")
    ax.plot(found, color=COLORS["marginal"], label=label)
    ax.set(xlabel="snapshot", ylabel="frequency (rad/sample)", ylim=(0.79, 1.27))


fig, ax = plt.subplots(figsize=(9, 3.6))
found, reach = fit.posterior_means[:, 0], 1.96 * fit.frequency_errors[:, 0]
ax.fill_between(range(n_snapshots), found - reach, found + reach, fc=COLORS["marginal"], alpha=0.25)
ax.plot(oracle, "--", color=COLORS["data"], linewidth=1, label="oracle", zorder=3)
draw_track(ax, found, "library, with 95% errors")
ax.set_title("A drifting tone")
ax.legend(ncols=4, loc="upper center")
plt.show()

# %% [markdown]
# A weak snapshot's peak can land anywhere. But its likelihood curve is nearly flat, so its
# posterior follows its neighbours. Try other correlations below. If $r$ is too low, the estimate
# follows the noise. If it is too high, the estimate cannot keep up with the turns.


# %% tags=["hide-input"]
# Figure: The estimated track over the true one, with a slider for the assumed correlation. At zero
# the estimate is jagged, near the true correlation it follows well, and near 1 it is too flat.
def draw_assumed(ax, r):
    found = smooth(track_curves, theta, s, r)
    error = np.sqrt(np.mean((found - track) ** 2)) / one_bin
    draw_track(ax, found, "estimate")
    ax.set_title(f"Assuming r = {r:g}: rms error {error:.2f} bin")
    ax.legend(ncols=3, loc="upper center", columnspacing=0.6, handlelength=0.8, handletextpad=0.3)


slider(draw_assumed, r=(0, 0.5, 0.9, 0.98, 0.995, 0.999, 0.9999))

# %% [markdown]
# The rival uses the neighbours too. Put the snapshots' periodograms side by side, which makes a
# spectrogram. Smooth it over time with a Gaussian window, and take the highest point of each
# column. That follows the spectrogram's **ridge**. The setting is the window's standard deviation,
# in snapshots.


# %%
def ridge(rows, window):
    return omega[gaussian_filter1d(log_curves(rows, omega), window, axis=0).argmax(axis=1)]


window = tuned(ridge, (0.1, 0.5, 1, 1.5, 2, 2.5, 3, 4, 6, 10, 20), drifting_tone)
print(f"The rival's window is {window:g} snapshots.")
against_rivals({"ridge of smoothed spectrogram": lambda rows: ridge(rows, window)}, drifting_tone)


# %% [markdown]
# Nearly all of the gain over the periodogram peak comes from using the neighbours at all, and the
# ridge has that too. But we chose its window with the truth in hand, which nobody has for a real
# recording. The prior's main advantages are that it needs no window, and that it gives error bars.
#
# ## What drift does to an interval
#
# Drift makes the track easier to estimate, and the centre harder. Neighbouring snapshots partly
# repeat each other, so the variance of their mean is not $s^2 / L$, but about $\frac{1 + r}{1 - r}$
# times that. At $r = 0.9$ the factor is 19, and a hundred snapshots are worth five independent
# ones.
#
# It is tempting to put an estimate of $r$ into this factor. But a small error in $r$ matters: at
# $r = 0.95$ the factor is already 39. And the estimate tends to be too low. We must measure offsets
# from the record's own mean, which has moved along with the slowest part of the drift, and so hides
# it. It is safer to **integrate over $r$**: to average over all its values, each weighted by its
# posterior probability.
#
# To keep this apart from the question of noise, suppose that the frequencies are known exactly. For
# a given $r$, form the differences $z_k = \omega_k - r \omega_{k-1}$. By the model, each is
# $(1 - r) \theta$ plus an independent random step. The first snapshot has none before it, so we
# take $z_1 = \sqrt{1 - r^2} \, \omega_1$, whose variance is the same as the others'. In vector form
# $z = \theta u + \text{steps}$, with $u = (\sqrt{1 - r^2},\, 1 - r,\, \dots,\, 1 - r)$.
#
# Finding $\theta$ is now ordinary least squares, and we quote two standard results for it. They
# assume flat priors on $\theta$ and on the logarithm of the steps' standard deviation. First, the
# posterior of $\theta$ is a Student's $t$ distribution, centred on the least-squares estimate.
# Second, if $S$ is the sum of the squared residuals, the posterior of $r$ is
#
# $$
# p(r \mid \omega_1, \dots, \omega_L) \propto p(r) \, \frac{\sqrt{1 - r^2}}{\lVert u \rVert} \, S^{-(L-1)/2} .
# $$
#
# For the prior $p(r)$ we take $\arccos r$ to be uniform, which gives more weight to values near 1.
# We allow $r$ only up to $1 - 2/L$, so that the record spans at least two correlation times.
# Without such a limit, the centre could be arbitrarily far from everything that we saw.
#
# The function below returns the posterior probability that $\theta$ lies below a given value. It
# does so in three ways: with $r = 0$, with the best single estimate of $r$, and by integrating over
# $r$.


# %%
def chance_below(value, x):
    r = np.cos(np.linspace(np.pi / 2, np.arccos(1 - 2 / x.size), 100))[:, None]
    z, u = (np.hstack([np.sqrt(1 - r**2) * v[0], v[1:] - r * v[:-1]]) for v in (x, np.ones(x.size)))
    length, free = np.linalg.norm(u, axis=1), x.size - 1
    fitted = np.sum(z * u, axis=1) / length**2
    S = np.sum((z - fitted[:, None] * u) ** 2, axis=1)
    odds = np.sqrt(1 - r[:, 0] ** 2) / length * (S / S.min()) ** (-free / 2)
    below = stats.t.cdf((value - fitted) * length / np.sqrt(S / free), free)
    return {
        "ignoring r": below[0],
        "plugging in its estimate": below[S.argmin()],
        "integrating over r": np.average(below, weights=odds),
    }


# %% [markdown]
# First we check the library against this function. At 15 dB the frequencies are as good as known,
# so the library's 95% interval should cut off 2.5% at each end of our posterior. The library finds
# its ends from a few thousand random draws, which are good to about 0.3%, and we allow five times
# that.
#
# Then we count how often each kind of interval holds the true centre, in records of 100 snapshots.
# Our function is quick, so it gets ten times as many trials as the library.


# %%
def library_interval(x, rng):
    rows = synthesize(x[:, None], n_samples=n_samples, rng=rng).snapshots
    return quiet_estimate(rows, 1, drift=True).confidence_interval(0.95).centers[0]


x = wander(rng, 0.8, 100)
tails = [chance_below(end, x)["integrating over r"] for end in library_interval(x, rng)]
print("The reference and the library agree:", np.allclose(tails, [0.025, 0.975], atol=0.015))


# %%
def reference_trial(rng, r):
    return {rule: abs(p - 0.5) < 0.475 for rule, p in chance_below(1, wander(rng, r, 100)).items()}


def library_trial(rng, r):
    low, high = library_interval(wander(rng, r, 100), rng)
    return {"library": low < 1 < high}


# %% tags=["hide-input"]
# Run the trials at each correlation, and count the intervals that hold.
runner = {"seed": seed, "n_jobs": n_jobs, "scheduler": scheduler, "checkpoint_dir": checkpoint_dir}
correlations = [0, 0.5, 0.8, 0.9, 0.95, 0.99]
runs = [MonteCarlo(10 * n_trials, **runner).run(reference_trial, r=r) for r in correlations]
held = MonteCarlo(n_trials, **runner).run(library_trial, r=0.9)["library"]
print("95% intervals hold the centre, at r =", *(f"{r:5g}" for r in correlations))
for rule in runs[0]:
    print(f"{rule:37}", *(f"{run[rule].mean():5.0%}" for run in runs))
print(f"The library, from snapshots at r = 0.9: {held.sum()} of {held.size} trials")

# %% [markdown]
# Every entry should be 95%. Ignoring the correlation gives intervals that are far too narrow.
# Plugging in its estimate repairs most of the harm, and integrating over it repairs most of the
# rest. In the last column the correlation time is as long as the record, and every rule fails. A
# source that has not yet crossed its range cannot show where the middle of that range is.
#
# ## Harmonics
#
# A periodic source that is not a pure sinusoid has **partials** at
# $\omega, 2\omega, \dots, H\omega$. We can see that as a prior on $H$ frequencies, which says that
# the first, the **fundamental**, fixes all the rest. To test a fundamental of 0.4, we look at the
# periodogram at 0.4, 0.8, 1.2 and so on.
#
# Give each partial amplitudes of its own. Sinusoids that are a few bins apart are nearly
# orthogonal, so the argument of notebook 09 holds for each separately, and their likelihoods
# multiply:
#
# $$
# \Lambda_k^{(H)}(\omega) = \prod_{h=1}^{H} \Lambda_k(h \omega).
# $$
#
# Take the logarithm. Its main part is the sum of the periodogram over the multiples of $\omega$,
# which is known as **harmonic summation**. From that, $\log(1 + \rho)$ is subtracted for each
# partial. A partial that is really there adds more than this, on average, and one that is not adds
# less. So the evidence rises with $H$ up to the true number, and then falls. Our source has five
# partials of equal power.


# %%
def voice(rng):
    pitch = rng.uniform(0.38, 0.42, n_snapshots)
    return pitch, synthesize(np.outer(pitch, np.arange(1, 6)), **sizes, rng=rng).snapshots


pitch, voiced = voice(rng)
pitches = np.linspace(0.3, 0.44, 281)  # the seventh partial must stay below pi
each = np.array([log_curves(voiced, h * pitches) for h in range(1, 8)])
pooled = each.cumsum(axis=0)

learned = [learn_weights(scaled(logs)) for logs in pooled]
evidence = np.array(
    [np.sum(np.log(scaled(a) @ w) + a.max(axis=1)) for a, w in zip(pooled, learned, strict=True)]
)
best = evidence.argmax()
print("partials H                     ", *(f"{h:5}" for h in range(1, 8)))
print("log evidence per snapshot      ", *(f"{value:5.1f}" for value in evidence / n_snapshots))

# %%
fit = quiet_estimate(voiced, 1, harmonics="auto")
peak = pitches[each[0].argmax(axis=1)]
oracle = posterior_means(scaled(pooled[4]), np.abs(pitches - 0.4) < 0.0201, pitches)
compare(pitch, peak, oracle, posterior_means(scaled(pooled[best]), learned[best], pitches), fit)
print("The library used the partials", fit.partials[0])

# %% tags=["hide-input"]
# Figure: Two panels. One snapshot's log likelihood for each partial, and their sum, which has one
# sharp peak at the true fundamental. The estimates of all the snapshots against the truth: the
# library's lie on the diagonal, while the periodogram peaks scatter.
fig, (left, right) = plt.subplots(1, 2, figsize=(9, 3.6))
lines = left.plot(pitches, each[:5, 0].T, color=COLORS["data"], linewidth=0.8)
lines[0].set(color=COLORS["peer"], linewidth=1.5, label="fundamental")
lines[1].set_label("partials 2 to 5")
left.plot(pitches, pooled[4, 0], color=COLORS["marginal"], label="their sum")
left.axvline(pitch[0], color=COLORS["truth"], linestyle=":", label="truth")
left.set(title="The first snapshot", xlabel="fundamental (rad/sample)", ylabel="log likelihood")
right.plot(pitch, peak, ls="", ms=3, label="periodogram peak", **ROLES["peer"])
right.plot(pitch, fit.posterior_means[:, 0], ls="", ms=3, label="library", **ROLES["marginal"])
right.plot(pitch, oracle, ls="", ms=2, label="oracle", **ROLES["truth"])
right.set(title="All snapshots", xlabel="true fundamental (rad/sample)")
right.set(ylabel="estimate (rad/sample)", xticks=np.linspace(0.38, 0.42, 5), ylim=(0.26, 0.445))
left.legend()
right.legend(loc="lower center", ncols=3, columnspacing=0.5, handletextpad=0)
plt.show()

# %% [markdown]
# When the fundamental moves a little, partial $h$ moves $h$ times as far. So its peak in the first
# panel is $h$ times as narrow, and on its own it would give $1/h^2$ times the variance. Inverse
# variances add, so in weak noise five partials divide the error by
# $\sqrt{1 + 4 + 9 + 16 + 25} \approx 7.4$. They also guard against a peak of the noise, which has
# no peaks at its multiples.
#
# Harmonic summation gains all this too, so it is the rival, and we tell it that there are five
# partials. We also try a stronger form, which makes two passes. The first pass shows where most of
# the estimates lie, and the second searches only there. Its setting is the share of the first
# estimates that it cuts off at each end.


# %%
def summation(rows, cut):
    sums = sum(log_curves(rows, h * pitches) for h in range(1, 6))
    low, high = np.quantile(pitches[sums.argmax(axis=1)], [cut, 1 - cut], method="nearest")
    return pitches[np.where((pitches >= low) & (pitches <= high), sums, -np.inf).argmax(axis=1)]


cut = tuned(summation, (0, 0.005, 0.01, 0.02, 0.03, 0.05, 0.1, 0.2), voice)
print(f"The second pass cuts off {cut:.1%} at each end.")
rivals = {
    "harmonic summation": lambda rows: summation(rows, 0),
    "harmonic summation, two passes": lambda rows: summation(rows, cut),
}
against_rivals(rivals, voice, harmonics="auto")


# %% [markdown]
# In a typical snapshot all three find the same peak, so their median errors are alike. A single
# pass now and then picks a peak far outside the band, and those few outliers raise its rms error.
# The second pass removes them, because it is itself a rough way of learning a prior. Little is then
# left to gain, except that the library finds the number of partials for itself.
#
# Real partials are unequal, some are missing, and another source may have a sinusoid near one of
# them. So the library learns a power for each partial, limits how much any one can contribute, and
# drops one that does not move with the others. If you do not pass `harmonics`, partials whose
# ranges do not overlap are fitted as separate bands, and `fit.harmonic_of` says which belong
# together.
#
# ## Absence
#
# Last, the source may be silent in a share $q$ of the snapshots. Our curves are likelihoods divided
# by that of noise alone. On that scale, the hypothesis "this snapshot is only noise" has the
# likelihood 1. It has the prior probability $q$, so
#
# $$
# m_k = q + \sum_g \pi_g \Lambda_k(\omega_g), \qquad q + \sum_g \pi_g = 1 .
# $$
#
# This is the problem of the section "Any shape", with one more column in the table, full of ones.
# So the same function learns $q$ and the band together. Bayes' rule then gives the probability that
# snapshot $k$ is silent, $q / m_k$. The rest, $1 - q / m_k$, is its **presence**: the probability
# that it holds the sinusoid.
#
# Our source sounds for 30 snapshots, rests for 20, and so on. The library must also learn the
# source's power. A faint source that always sounds is hard to tell from a louder one that often
# rests, so we ask only that its presence be within 0.15 of the reference's, on average.

# %%
sounding = np.arange(n_snapshots) % 50 < 30


def bird(rng):
    calls = rng.uniform(0.96, 1.04, n_snapshots)
    drawn = synthesize(calls[:, None], **sizes, amplitudes="gaussian", rng=rng)
    return calls, drawn.snapshots - drawn.signal * ~sounding[:, None]


calls, rows = bird(rng)
logs = log_curves(rows, omega)
table = scaled(np.column_stack([np.zeros(n_snapshots), logs]))
weights, in_band = learn_weights(table), np.abs(omega - 1) < 0.0401
true_weights = np.r_[1 - sounding.mean(), sounding.mean() * in_band / in_band.sum()]
reference, oracle = (1 - w[0] * table[:, 0] / (table @ w) for w in (weights, true_weights))
fit = quiet_estimate(rows, 1)
gap = np.mean(np.abs(fit.presence[:, 0] - reference))
print("The reference and the library agree:", gap < 0.15)
named = {"truth": sounding, "reference": reference, "library": fit.presence[:, 0]}
print("share sounding:", ", ".join(f"{name} {each.mean():.0%}" for name, each in named.items()))

# %% [markdown]
# The rival first finds the band, as the range of the peaks in the loudest tenth of the snapshots.
# Then it calls a snapshot sounding if its periodogram rises above a **threshold** within that
# range. As before, we choose the threshold on eight records, and score it on eight others.


# %%
def loudest_peaks(logs):
    heights = logs.max(axis=1)
    return omega[logs.argmax(axis=1)][heights >= np.quantile(heights, 0.9)]


def is_loud(rows, level):
    logs = log_curves(rows, omega)
    peaks = loudest_peaks(logs)
    return logs[:, (omega >= peaks.min()) & (omega <= peaks.max())].max(axis=1) >= level


levels = np.quantile(logs.max(axis=1), np.linspace(0, 0.9, 19))
level = tuned(lambda *given: 1.0 * is_loud(*given), levels, lambda rng: (sounding, bird(rng)[1]))
mistakes = {"threshold": [], "library": []}
for _, new in new_records(bird):
    mistakes["threshold"].append(np.mean(is_loud(new, level) != sounding))
    mistakes["library"].append(np.mean((quiet_estimate(new, 1).presence[:, 0] > 0.5) != sounding))
for name, shares_wrong in mistakes.items():
    print(f"the {name} judges {np.mean(shares_wrong):.0%} of the snapshots wrongly")
print("the rival's mistakes over the library's:", outcome(*mistakes.values()))

# %% tags=["hide-input"]
# Figure: The probability that the source is present, snapshot by snapshot. It is often near 1 in
# the shaded stretches where the source truly sounds, and low but never zero between them.
fig, ax = plt.subplots(figsize=(9, 2.8))
ax.fill_between(range(n_snapshots), sounding, step="mid", color="0.9", label="truly sounding")
ax.plot(fit.presence[:, 0], ls="", ms=3.5, label="library", **ROLES["marginal"])
ax.plot(oracle, ls="", ms=2, label="oracle", **ROLES["truth"])
ax.set(xlabel="snapshot", ylabel="presence (probability)", title="A source that comes and goes")
fig.legend(loc="outside upper right", ncols=3)
plt.show()

# %% [markdown]
# A loud snapshot is surely present. But none is surely absent, since the source may have sounded
# with a tiny amplitude. Your eye does better than any of these methods, because it sees that the
# silent snapshots come in runs. This prior treats each one separately.
#
# As a detector, then, the prior has little or nothing to gain over a good threshold. Its advantage
# is again that nothing had to be tuned. It also keeps the silent snapshots, whose peaks land
# anywhere, from widening the band. Using only the loudest snapshots does that too, but discards
# most of the record.

# %%
spreads = {
    "the true frequencies": calls[sounding].std(),
    "all the peaks": omega[logs.argmax(axis=1)].std(),
    "the loudest tenth of the peaks": loudest_peaks(logs).std(),
    "the library's band": fit.spreads[0],
}
for name, spread in spreads.items():
    print(f"spread of {name:31}{spread:.3f}")

# %% [markdown]
# ## Where they fail
#
# A prior gains by distrusting what is unusual, so **it does worst on a snapshot that really is
# unusual**. To see that, we make the drifting tone jump by a bin and a half in one snapshot of
# every 25, as a fault in a machine might. We score those snapshots apart from the rest. Then we do
# it again with 10 dB less noise.

# %%
odd = np.arange(n_snapshots) % 25 == 12
jumping = track + 1.5 * one_bin * odd * np.sign(1 - track)
print("estimates within half a bin   usual snapshots   the jumps")
for snr in snr_db, snr_db + 10:
    rows = synthesize(jumping[:, None], n_samples=n_samples, snr_db=snr, rng=seed).snapshots
    named = {
        "periodogram peak": omega[log_curves(rows, omega).argmax(axis=1)],
        "smoothed ridge": ridge(rows, window),
        "library": quiet_estimate(rows, 1).posterior_means[:, 0],
    }
    for name, found in named.items():
        hit = np.abs(found - jumping) < one_bin / 2
        print(f"{snr:3g} dB, {name:20}{hit[~odd].mean():17.0%}{hit[odd].sum():6} of {odd.sum()}")

# %% [markdown]
# The library's prior for drift allows a rare jump, so it follows one that the snapshot shows
# clearly. A faint jump is smoothed away, as it is by the ridge, and the error bar gives no sign of
# that. If the exceptions are what you are looking for, pass `drift=False`.
#
# **Partials need not be exact multiples.** Those of a stiff string, as in a piano, lie a little too
# high, at $h \omega \sqrt{1 + B h^2}$, where $B$ measures the stiffness. The high partials count
# for most, and so they pull the estimate of the fundamental up. If the lowest partial is clear in
# single snapshots, the library measures how far the others are off, and corrects for it. At $-10$
# dB it is too faint for that.

# %%
orders = np.arange(1, 6)
print("stiffness B   bias of the lowest partial (bins)   95% error bars that hold")
for B in 0, 0.001:
    stiff = np.outer(pitch, orders * np.sqrt(1 + B * orders**2))
    fit = quiet_estimate(synthesize(stiff, **sizes, rng=seed).snapshots, 1, harmonics="auto")
    errors = fit.posterior_means[:, 0] - stiff[:, 0]
    covered = np.mean(np.abs(errors) < 1.96 * fit.frequency_errors[:, 0])
    print(f"{B:11g}{np.median(errors) / one_bin:z36.2f}{covered:27.0%}")

# %% [markdown]
# Error bars assume that the model is right, so they do not allow for this bias.
#
# We have met the other limits on the way. A prior of any shape needs many snapshots. The centre of
# a drifting band needs a record much longer than the correlation time. And a faint source cannot be
# told from an absent one. All four priors also assume that the frequency is steady *within* a
# snapshot, and that the band holds one sinusoid at a time.
#
# ## Whose ideas these are
#
# None of these priors is new. We have only put them to the paper's question, and fitted them all
# from one table of likelihood curves.
#
# - **Any shape.** Robbins proposed estimating a prior by maximum likelihood in 1950, and Kiefer and
#   Wolfowitz worked it out in 1956. We take that history from Koenker and Gu's
#   [account of REBayes](https://stat.ethz.ch/CRAN/web/packages/REBayes/vignettes/rebayes.pdf), an R
#   package that solves the same problem by convex optimisation.
# - **Drift and absence.** Streit and Barrett,
#   [Frequency line tracking using hidden Markov models](https://doi.org/10.1109/29.52700) (1990), made
#   frequency cells the states of a chain, with one more state for no signal. Barrett and Holdsworth
#   (IEEE Transactions on Signal Processing 41, 1993) gave it the spectrum's amplitudes and phases in
#   place of threshold crossings. We rely on their abstracts.
# - **Harmonics.** Harmonic summation approximates the least-squares estimate of a fundamental.
#   [fastF0Nls](https://github.com/jkjaer/fastF0Nls), by Nielsen and colleagues, computes the exact one
#   and the number of partials. Shi and colleagues'
#   [Bayesian pitch tracker](https://github.com/LimingShi/Bayesian-Pitch-Tracking-Using-Harmonic-model)
#   builds on it.
#
# ## Exercises
#
# **1. Too much freedom.** Learn the free weights from only 15 snapshots of a normal prior. Compare
# them with the true prior, by marginal likelihood, on those snapshots and on new ones.
#
# <details><summary>Solution</summary>
#
# The fit puts a spike under each cluster of likelihood peaks, and no weight between them. On the
# snapshots that it has seen it beats the true prior, as a maximum must. On new ones it loses,
# because many fall between the spikes. With few snapshots, a prior with two parameters is better
# than one with three hundred.
#
# ```python
# draws = np.random.default_rng(1)
# sample = synthesize(draws.normal(1, 0.04, (515, 1)), **sizes, rng=draws).snapshots
# seen, new = np.split(scaled(log_curves(sample, omega)), [15])
# free, true = learn_weights(seen, 2000), normal(1, 0.04)[0]
# gains = [np.mean(np.log(part @ free / (part @ true))) for part in (seen, new)]
# print(f"Gain in log evidence per snapshot: {gains[0]:.2f} if seen, {gains[1]:.2f} if new")
# assert gains[0] > 0 > gains[1]
# ```
#
# </details>
#
# **2. Shuffle the record.** Put the drifting tone's snapshots in a random order. What happens to the
# correlation, to the track's error and to the centre's interval? Which interval is right?
#
# <details><summary>Solution</summary>
#
# The correlation vanishes. Neighbours no longer help, so the track gets worse. The centre's
# interval gets narrower, but it is the wide one that is right. Shuffling added no information, and
# only hid the fact that the snapshots repeat each other. Keep snapshots in the order in which they
# were recorded.
#
# ```python
# order = np.random.default_rng(1).permutation(n_snapshots)
# kept, mixed = quiet_estimate(track_rows, 1), quiet_estimate(track_rows[order], 1)
# assert mixed.correlations[0] < 0.3 < kept.correlations[0]
# assert np.std(mixed.frequencies[:, 0] - track[order]) > np.std(kept.frequencies[:, 0] - track)
# assert np.ptp(mixed.confidence_interval().centers) < np.ptp(kept.confidence_interval().centers) / 2
# ```
#
# </details>
#
# **3. The missing fundamental.** A telephone passes only partials 2 to 5 of a low voice, so there
# is no power at its fundamental $\omega$. Why does the likelihood still prefer $\omega$ to
# $2\omega$? And why to $\omega / 2$, whose multiples include all four partials too?
#
# <details><summary>Solution</summary>
#
# A fundamental of $2\omega$ explains partials 2 and 4, but gets no evidence from 3 and 5. One of
# $\omega / 2$ explains all four, but needs ten partials to reach them. Six of those are empty, and
# each empty partial lowers the evidence. With $\omega$, only one is empty.
#
# ```python
# phone = synthesize(np.tile(0.4 * np.arange(2, 6), (100, 1)), **sizes, rng=1).snapshots
# trials = {0.2: 10, 0.4: 5, 0.8: 2}  # each fundamental, and the partials that it needs
# scores = {f: log_curves(phone, f * np.arange(1, H + 1)).sum() for f, H in trials.items()}
# assert max(scores, key=scores.get) == 0.4
# assert abs(quiet_estimate(phone, 1, harmonics="auto").centers[0] - 0.4) < 0.01
# ```
#
# </details>
#
# ## What we learned
#
# - One table of likelihood curves serves every prior, and the marginal likelihood fits each of
#   them.
# - The best prior of any shape is the average of its own posteriors. Absence is one more column of
#   the table.
# - Drift gives each snapshot a prior from its neighbours. That sharpens the track, and widens the
#   centre's interval, for which we must integrate over the correlation.
# - The log likelihoods of partials add, and the high partials say the most about the fundamental.
# - Given enough snapshots, a learned prior does nearly as well as the true one. But it does badly
#   on a snapshot that breaks the pattern.
# - A simple method that is made for the habit, and well tuned, comes close or ties. The learned
#   prior needs no tuning, and gives error bars.
#
# Next, [notebook 16](16_noise_like_bands.ipynb) drops the assumption that all of these share: that
# a band holds one sinusoid at a time.
