"""Every warning that can be raised about a band: its kind, what it says, and its cure."""

from ebfreq._support.messages import Diagnostic


def _stating_cure(kind: str, problem: str, cure: str) -> Diagnostic:
    return Diagnostic(f"{problem}; {cure}", kind, cure)


UNSUPPORTED = _stating_cure(
    "unsupported", "is not supported by the data, and may be noise", "lower `n_bands`"
)
MERGED = _stating_cure(
    "merged",
    "often holds two sinusoids at once, so bands may have merged",
    'raise `n_bands`, change `snapshot_length`, or for overtones pass `harmonics="auto"`',
)
POOR_FIT = _stating_cure(
    "poor_fit",
    "fits the model badly: one steady sinusoid a snapshot leaves much of its power",
    "lower `snapshot_length`",
)
NOISE_LIKE = _stating_cure(
    "noise_like",
    "is noise-like: Gaussian noise explains it better than one sinusoid a snapshot, so its width and "
    "intervals cannot be trusted",
    'pass `method="gaussian"`, or for a fast wander lower `snapshot_length`',
)
TONAL = _stating_cure(
    "tonal",
    "holds one sinusoid a snapshot, so these intervals cannot be trusted",
    'pass `method="marginal"`',
)
OVERTONE = _stating_cure(
    "overtone",
    "is a multiple of a lower line that is in no band",
    'pass `harmonics="auto"` for the fundamental',
)
HIGHER_PARTIAL = _stating_cure(
    "higher_partial",
    "the strongest row, at {}, lies at a multiple of a lower one, and may be its overtone",
    'pass `harmonics="auto"` for the fundamental',
)
UNCLAIMED_PEAK = _stating_cure(
    "unclaimed_peak",
    "the spectrum is highest near {}, but noise could make such a peak, so it has no row",
    "if a rhythm is there, ask for it with its `band` and `n_bands`",
)
TANGLED = _stating_cure(
    "unclaimed_lines",
    "a strong tone near {} moves through another source, and no band follows all of it",
    "give a narrow `band`, or cut the recording into parts",
)
NEAR_AN_END = _stating_cure(
    "near_an_end",
    "reaches within about a DFT bin of zero or of the Nyquist frequency, where a sinusoid merges with "
    "its mirror image, so its intervals can be too narrow",
    "raise `snapshot_length`",
)
OTHER_SHAPE = Diagnostic(
    "has neither a flat nor a resonance's shape, so its width and intervals are rough",
    "other_shape",
    "raise `n_bands` if it may be two bands, or else read the width as rough",
)
NOT_CONVERGED = _stating_cure(
    "not_converged",
    "was still changing when the fit stopped, so its centre, width and intervals may be off",
    "give a narrow `band` around it",
)
NO_PARTIALS = _stating_cure(
    "no_partials",
    "has none of the partials that were asked for, so it may be another source's line",
    "give a narrower `band`, or raise `n_bands`",
)
FITTED_ALONE = Diagnostic(
    "was missed by the paper's steps on the whole spectrum, so each band was fitted alone",
    "fitted_alone",
    'compare with `method="marginal"`',
)
UNKNOWN_WIDTH = Diagnostic(
    "has an unresolved width, since no two snapshots differ: only an upper bound is known",
    "one_snapshot",
    "give more snapshots, or lower `snapshot_length`",
)
OVERLAP = Diagnostic(
    "overlaps the next one, so the two may merge",
    "overlap",
    "lower `n_bands`, or change `snapshot_length`",
)
DRIFT = "drifts slowly, so its intervals should be {:.0f} or more times as wide"


def glitches(count: int) -> Diagnostic:
    """Return the warning that so many samples were left out."""
    problem = f"values far from all the rest were taken for gaps ({count} in all)"
    return _stating_cure("glitches", problem, "if they are the signal, give a `snapshot_length`")


def drifts(widening: float) -> Diagnostic:
    """Return the warning that intervals for independent snapshots need this `widening`."""
    return Diagnostic(
        DRIFT.format(widening), "drift", 'pass `drift="auto"`, with `method="marginal"`'
    )
