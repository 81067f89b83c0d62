"""The checks of assignment 2."""

import numpy as np

from checks.feedback import Attempt, agree, brief
from ebfreq.covariance import sample_covariance, toeplitz_covariance
from ebfreq.model import simulate
from ebfreq.rank import ratio_rank
from ebfreq.subspace import fit_subspace

MATRIX = "the whole N by N matrix, where N is the number of columns of `snapshots`"
ANGLES = "a one-dimensional array of angles"


def check_toeplitz_estimate(attempt: Attempt) -> None:
    """Task 2.1. The first snapshots have mean zero, which sets the subtraction aside."""

    def estimate(snapshots: np.ndarray) -> np.ndarray:
        return attempt.numbers(attempt(snapshots), (snapshots.shape[1],) * 2, MATRIX)

    attempt.usual_cause = (
        "If shapes do not match, there are two usual causes: the rows' means need "
        "`keepdims=True`, and the slice `[:-lag]` is empty at lag 0."
    )
    rows = np.array([[-1.0, 0, 2, -1], [3, -1, -1, -1], [1, 2, -1, -2]])
    right = toeplitz_covariance(rows)
    products = 4 - np.abs(np.subtract.outer(range(4), range(4)))
    mistakes = {
        "This divides by N, and (28) by N - tau, the number of products.": right * products / 4,
        "This adds up the products at a lag, and (28) divides by their number.": right * products,
        "This adds up the snapshots, and (28) averages them.": 3 * right,
        "This divides by L - 1, and (28) by L.": 1.5 * right,
        "This is the sample covariance (27). Average each diagonal.": sample_covariance(rows),
        "This subtracts the mean over the snapshots. Subtract each row's own mean over time, "
        "with `axis=1`.": toeplitz_covariance(rows - rows.mean(axis=0)),
        "This uses only the first snapshot.": toeplitz_covariance(rows[:1]),
        "This uses only the last snapshot.": toeplitz_covariance(rows[-1:]),
    }
    advice = "At the lag tau, each snapshot has N - tau products, and none wraps round its end."
    attempt.expect(estimate(rows), right, f"the snapshots {brief(rows)}", mistakes, advice=advice)

    rows = rows + np.array([[1.0], [0], [-3]])
    advice = "First subtract from each snapshot its own mean."
    attempt.expect(estimate(rows), right, f"the snapshots {brief(rows)}", advice=advice)
    for count, size in (1, 9), (40, 25):
        rows = simulate(1.0, 0.2, n_samples=size, n_snapshots=count, rng=1).snapshots
        case, advice = f"L = {count} and N = {size}", "Take both sizes from `snapshots.shape`."
        attempt.expect(estimate(rows), toeplitz_covariance(rows), case, advice=advice)


# Eigenvalues, the number of bands, and the words for each wrong rank. Each list has one trap.
_RANK_CASES = [
    (
        [9, 9, 8, 8, 7, 7, 7, 7, 0.5, 0.4, 0.4, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3],
        2,
        {
            "Python counts from 0, so the index of a ratio is one less than its j.": [7],
            "The rank is the number of eigenvalues before the drop.": [9],
            "`argmax` counts from the start of your slice. Add the ratios that you skipped.": [
                4,
                5,
            ],
        },
    ),
    (
        [90, 80, 20, 15, 0.5, 0.4, 0.4, 0.4, 0.4, 0.4],
        1,
        {"That is the largest difference. The rule takes the largest ratio.": [2]},
    ),
    (
        [90, 80, 5, 4, 1, 1, 1, 1, 1, 1],
        2,
        {
            "Every band takes at least two eigenvalues, so start the search at j = 2 nu.": [2],
            "The search should include j = 2 nu, and yours starts after it.": [5],
        },
    ),
    (
        [9, 8, 0.5, 0.3, 0.2, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.001, -0.001, -0.001, -0.4],
        1,
        {
            "You divide by an eigenvalue near zero. The floor must be at least minus the "
            "smallest eigenvalue, and the ratios are those of the lifted values g.": [11],
            "Raise the small eigenvalues to the floor before you add it.": [14],
        },
    ),
    (
        [9, 8, 0.5, 0.5, 0.5, 0.4, 0.4, 0.4, 0.4, 0.3, 0.3, 0.3, 0.3, 0.001],
        1,
        {
            "The floor must also be at least the eigenvalues' 10% quantile. `np.quantile` takes "
            "that as 0.1, and `np.percentile` as 10.": [13]
        },
    ),
    (
        [90, 5, 1, 1, 1, 1],
        1,
        {"Your search starts before j = 2 nu. The ratio at j has the index j - 1.": [1]},
    ),
    (
        [56, 56, 9, 9, 9, 1, 1, 1, 1, 1, 1, 1],
        1,
        {"After raising the small eigenvalues to the floor, add the floor to all of them.": [5]},
    ),
    (
        [9, 9, 8, 8, 7, 7, 6, 6, 0.5, 0.5, 0.5, 0.5],
        1,
        {"Search to the end of the list: the drop may lie beyond N / 2.": [2, 4, 6]},
    ),
    (
        [9, 9, 8, 8, 7, 0.1],
        1,
        {"The search should include the last ratio, j = N - 1.": [2, 4]},
    ),
]


def check_rank(attempt: Attempt) -> None:
    """Task 2.2."""

    def rank(values: np.ndarray, n_bands: int) -> np.ndarray:
        return attempt.numbers(attempt(values, n_bands), (), "the rank")

    advice = "Print your floor, the lifted values g and their ratios, and compare with the task."
    for listed, n_bands, traps in _RANK_CASES:
        values = np.array(listed, dtype=float)
        found, right = rank(values, n_bands), ratio_rank(values, min_rank=2 * n_bands)
        mistakes = {words: found for words, ranks in traps.items() if found in ranks}
        case = f"nu = {n_bands} and the eigenvalues {brief(values)}"
        attempt.expect(found, right, case, mistakes, advice=advice)
    for snr_db in 10, 20, 40:
        snapshots = simulate([0.94, 1.59], 0.1, snr_db=snr_db, rng=3).snapshots
        values = np.linalg.eigvalsh(toeplitz_covariance(snapshots))[::-1]
        case = f"the 100 estimated eigenvalues of two bands at {snr_db} dB"
        attempt.expect(rank(values, 2), ratio_rank(values, min_rank=4), case, advice=advice)


def check_angles(attempt: Attempt) -> None:
    """Task 2.3. The odd ranks give the rotation an eigenvalue at +1 or at -1."""
    snapshots = simulate([0.9, 2.2], 0.12, n_samples=40, rng=2).snapshots
    for rank in 8, 9, 11, 12:
        fit = fit_subspace(snapshots, 2, rank=rank)
        right, basis = fit.phases, fit.basis
        found = np.sort(attempt.numbers(attempt(basis), None, ANGLES))
        ends = np.isclose(found, 0, atol=1e-5) | np.isclose(np.abs(found), np.pi, atol=1e-5)
        if ends.any() and agree(found[~ends], right):
            attempt.fail(
                f"For {rank} columns, your angles include {found[ends][0]:.2f}. That is a real "
                "eigenvalue, +1 or -1, which has no partner and belongs to no band. Leave it out."
            )
        unconstrained = np.angle(np.linalg.eigvals(np.linalg.pinv(basis[:-1]) @ basis[1:]))
        unconstrained = np.sort(unconstrained[unconstrained > 0])
        mistakes = {
            "Keep only the positive angle of each pair.": np.r_[-right[::-1], right],
            "Each angle comes twice. Keep one of each pair.": np.repeat(right, 2),
            "These are degrees. Return radians per sample.": np.degrees(right),
            "Your eigenvalues seem to be real. `eigh` and `eigvalsh` are for symmetric matrices, "
            "so A needs `np.linalg.eigvals`.": [],
            "`np.arctan` cannot give an angle over pi / 2. Use `np.angle`.": np.sort(
                np.arctan(np.tan(right))
            ),
            "These come from plain least squares, whose A is only nearly orthogonal. "
            "The paper asks for the best A that is exactly orthogonal.": unconstrained,
        }
        advice = (
            "A should take H without its last row to H without its first. If you use "
            "`np.linalg.svd`, note that its third result is V transposed already."
        )
        attempt.expect(found, right, f"a basis of {rank} columns", mistakes, advice=advice)


def fitted_bands(attempt: Attempt, snapshots: np.ndarray, n_bands: int) -> tuple[np.ndarray, ...]:
    """Return the sorted centres and the half-width that an answer to task 2.4 finds."""
    centers, width = attempt.pair(attempt(snapshots, n_bands), "the centres, and the half-width")
    centers = attempt.numbers(centers, (n_bands,), "the centres first, one for each band")
    return np.sort(centers), attempt.numbers(width, (), "the half-width second")


def check_subspace_method(attempt: Attempt) -> None:
    """Task 2.4. The bands lie far apart, so that any sound way to group the angles agrees."""
    order = (
        "`np.linalg.eigh` lists the smallest eigenvalue first, and `find_rank` needs the largest "
        "first."
    )
    attempt.usual_cause = f"If there are too few angles to group, the rank is wrong. {order}"
    cases = [
        ([0.8, 2.1], 0.15, {"n_samples": 80, "n_snapshots": 200}),
        ([1.3], 0.2, {"n_samples": 60, "n_snapshots": 150}),
        ([0.5, 1.5, 2.6], 0.1, {"n_samples": 100, "n_snapshots": 300}),
        ([0.7, 2.3], [0.25, 0.05], {"n_samples": 80, "n_snapshots": 300}),
        ([1.6], 0.95, {"n_samples": 40, "n_snapshots": 300}),  # a rank over N / 2
    ]
    for true_centers, true_width, sizes in cases:
        snapshots = simulate(true_centers, true_width, **sizes, rng=1).snapshots
        n_bands = len(true_centers)
        centers, width = fitted_bands(attempt, snapshots, n_bands)
        fit, case = fit_subspace(snapshots, n_bands), f"bands at {true_centers}"
        mistakes = {
            "That is the rank. Turn it into a half-width by (34).": fit.rank,
            "That is twice too much. Each band has a mirror image, and all of them share the rank, "
            "so (34) divides by 2 nu N.": 2 * fit.half_width,
            "This divides by the number of snapshots. N is the number of samples in one.": (
                fit.half_width * sizes["n_samples"] / sizes["n_snapshots"]
            ),
        }
        advice = (
            f"The rank should be {fit.rank}, with N = {sizes['n_samples']}. Do tasks 2.1 and 2.2 "
            f"pass? {order}"
        )
        attempt.expect(width, fit.half_width, f"the half-width of {case}", mistakes, advice=advice)
        equal_groups = [group.mean() for group in np.array_split(fit.phases, n_bands)]
        mistakes = {"The groups of angles need not be equal in size.": equal_groups}
        advice = (
            "The half-width is right. Does task 2.3 pass? The eigenvectors are the columns of the "
            "matrix that `np.linalg.eigh` returns, and the leading ones come last."
        )
        if agree(centers, fit.centers, 0.05):
            advice = "That is close. Each centre should be the mean of the angles in its group."
        attempt.expect(centers, fit.centers, f"the centres of {case}", mistakes, advice=advice)
