# %% [markdown]
# # 08. The paper's claims, measured
#
# **Which statements of the paper hold?** This ledger gives each one a criterion, a measurement and a
# verdict that is computed from the two. Each row links to the notebook that explains it.
#
# | Verdict | Meaning |
# |---|---|
# | holds | the criterion was met as the claim is stated |
# | holds with a correction | it was missed, but met after the change named under "corrected" |
# | not reproduced | it was missed; this may be down to our reading, or to our criterion |
# | not checkable | no run can settle it |
#
# A measurement is evidence, never a proof: a limit can only be watched at finite sizes. A correction
# can be as small as a missing factor or as large as another limit, so read what it is.
#
# | In the rows | Meaning |
# |---|---|
# | $N$, $L$, $W$ | samples in a snapshot, snapshots, and a band's half-width |
# | bin | one DFT bin, $2\pi/N$ |
# | occupied share | the part of all frequencies that the bands and their mirror images cover |
# | as printed | exactly as the paper has it |
# | the guard | our lifting of the eigenvalues clear of zero, before rank rule (52) takes their ratios |
# | own MAP, shared MAP | the most probable frequency of one snapshot, and one frequency fitted to all |
# | held search, global search | the paper's iteration, with the amplitudes held; a search of the whole band |
# | refitted search | the paper's iteration, with the amplitudes fitted again before each step |
# | ± | a Monte Carlo standard error |

# %%
from pathlib import Path

from IPython.display import Markdown, display

from ebfreq.claims import exact, ledger, sampled
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.summary import save_summary
from ebfreq.runs.catalogue import find_notebook

# %% tags=["parameters"]
snr_db = 15
n_trials = 1000
seed = 0
n_jobs = -1
scheduler = None
checkpoint_dir = None
results_dir = None

# %% [markdown]
# ## The tally
#
# The criteria are fixed in `ebfreq.claims`, beside the code that measures them. The main
# experiments run `n_trials` trials of the paper's protocol: two bands, $N = L = 100$. Costlier ones
# run a fifth as many, and the limits with 20,000 snapshots a twenty-fifth. A figure here can differ
# from its notebook's by a few standard errors, and more where the row names other bands or another
# measure. Rows on the MAP take their prior from the guarded rule.

# %%
monte_carlo = MonteCarlo(
    n_trials, seed=seed, n_jobs=n_jobs, scheduler=scheduler, checkpoint_dir=checkpoint_dir
)
claims = [*exact.identities(), *exact.eigenvalue_limits(), *exact.exact_subspace()]
for experiments in sampled.covariance_claims, sampled.simulation_claims, sampled.map_claims:
    claims += experiments(monte_carlo, snr_db)
claims += exact.beyond_measurement()
print(ledger.tally(claim.verdict for claim in claims))

# %% [markdown]
# ## Three findings to read first
#
# The paper rests on a theorem about eigenvalues, turns it into an algorithm through a rank rule, and
# ends by identifying a MAP estimate with the band's centre. These three rows test those three steps.
# The rank rule's fault, which spoils several rows of Section VIII, depends on
# the reading: dividing lag products by $N$ and keeping each snapshot's mean also cures it
# ([notebook 04](04_covariance_and_rank.ipynb)), and may be what the authors ran.


# %%
def show(rows):
    lines = ["| Claim | Criterion | Measured | Verdict |", "|---|---|---|---|"]
    for row in rows:
        link = f"[notebook {row.notebook}]({find_notebook(row.notebook, '.py').stem}.ipynb)"
        claim = f"`{row.id}`, {row.place}. {row.claim}"
        lines.append(f"| {claim} | {row.criterion} | {row.measured} | **{row.verdict}**, {link} |")
    display(Markdown("\n".join(lines)))


show(claim for claim in claims if claim.id in ("theorem-1", "rank-rule", "map-is-centre"))

# %% [markdown]
# ## Claims that need a correction
#
# In these the idea survives, but a formula or a step has to change before it can be followed.

# %%
show(claim for claim in claims if claim.verdict == "holds with a correction")

# %% [markdown]
# ## Claims that we did not reproduce
#
# The paper's code and figures were not available to us. The linked notebooks try other readings of
# the passages that allow more than one.

# %%
show(claim for claim in claims if claim.verdict == "not reproduced")

# %% [markdown]
# ## Claims that hold

# %%
show(claim for claim in claims if claim.verdict == "holds")

# %% [markdown]
# ## Claims that no run can check

# %%
show(claim for claim in claims if claim.verdict == "not checkable")

# %% [markdown]
# ## Checking the checker
#
# A verdict should not depend on the seed, and one about noisy data should be able to fail. To see
# both, run `ebfreq reproduce --only 08` with `-p seed 1`, and with `-p snr_db -25`. Each run writes
# the ledger to `claims.csv`.

# %%
if results_dir:
    ledger.write_csv(claims, Path(results_dir) / "claims.csv")
counts = {verdict: sum(claim.verdict == verdict for claim in claims) for verdict in ledger.VERDICTS}
save_summary(results_dir, "08_claims", counts)

# %% [markdown]
# The paper learns the prior from the covariance alone.
# [Notebook 09](09_exact_empirical_bayes.ipynb) asks what the rest of the data can add.
