"""A fit in plain words, for the report: what was found, and what is in doubt."""

import html
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.axes import Axes

from ebfreq import Fit
from ebfreq._estimator.report import table
from ebfreq._estimator.report.units import digits, in_words, period
from ebfreq._support.messages import Message, in_flags
from ebfreq.plots.fit import plot_fit

_FLAG = r"--(?:method \w+|harmonics auto|[a-z][a-z-]+(?: \d+\b)?)"


@dataclass(frozen=True, repr=False)
class Verdict:
    """A fit in plain words, as `verdict` returns it.

    It prints as text, and shows as HTML in a notebook.

    Attributes
    ----------
    headline : str
        What was found, and whether any of it is in doubt.
    warnings : list of str
        The warnings about the fit as a whole.
    findings : list of (str, str, list of str)
        A name, a description and warnings for each of the `sources`, the strongest first. Further
        entries may list broad peaks that hold no steady sinusoid, and count far weaker peaks.
    """

    headline: str
    warnings: list[str]
    findings: list[tuple[str, str, list[str]]]

    def __repr__(self) -> str:
        lines = [self.headline, *(f"Warning: {warning}" for warning in self.warnings)]
        for name, words, warnings in self.findings:
            lines += [f"- {name} {words}", *(f"  Warning: {warning}" for warning in warnings)]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        def flagged(warnings: list[str]) -> str:
            label = '<strong style="color:#b34700">Warning:</strong>'
            return "".join(f"<div>{label} {_marked_up(warning)}</div>" for warning in warnings)

        items = "".join(
            f"<li><strong>{html.escape(name)}</strong> {_marked_up(words)}{flagged(warnings)}</li>"
            for name, words, warnings in self.findings
        )
        headline = f'<p style="font-size:1.2em">{_marked_up(self.headline)}</p>'
        return f"{headline}{flagged(self.warnings)}<ul>{items}</ul>"


@dataclass(frozen=True, repr=False)
class Numbers:
    """A fit's table, as the report shows it.

    It leaves out the warnings, which `verdict` gives, and its advice names the command's flags. It
    prints as text, and shows as HTML in a notebook.

    Parameters
    ----------
    fit : Fit
        A result of `ebfreq.estimate`.
    """

    fit: Fit

    def __repr__(self) -> str:
        return table.as_table(replace(self.fit, warnings=()), self.fit.unit, flags=True)

    def _repr_html_(self) -> str:
        return table.as_html(replace(self.fit, warnings=()), self.fit.unit, flags=True)


def explanation(error: Exception) -> str:
    """Return an error's message in the terms of the command line.

    A reader of the report ran `ebfreq analyze`, so the message names its flags in place of the
    arguments of `ebfreq.estimate`.

    Parameters
    ----------
    error : Exception
        An error that `ebfreq.estimate` raised.

    Returns
    -------
    str
        The message.
    """
    return in_flags(error.args[0])


def sources(fit: Fit) -> list[int]:
    """Return the bands that are not harmonics of another, the strongest first.

    Like the table, it leaves out those that are far weaker than the strongest.

    A fundamental and its harmonics come from one source, which the report describes once.

    Parameters
    ----------
    fit : Fit
        A result of `ebfreq.estimate`.

    Returns
    -------
    list of int
        Indices into `fit.centers`, counted from 0, in descending order of power.
    """
    shown, folded = (
        [row.band for row in rows if row.band is not None] for rows in table.ranked(fit)
    )
    return shown or folded[:1]


def band_name(fit: Fit, band: int) -> str:
    """Return a label for a band, which names it by its centre.

    Parameters
    ----------
    fit : Fit
        A result of `ebfreq.estimate`.
    band : int
        An index into `fit.centers`, counted from 0.

    Returns
    -------
    str
        A label such as "The band at 50.02 Hz". The centre is in the fit's unit, with as many digits
        as its confidence interval supports.
    """
    return f"The band at {_place(fit, band)}"


def plot_listed(fit: Fit, *, ax: Axes) -> Axes:
    """Draw the spectrum, and mark the bands and broad peaks that the table lists, as `Fit.plot` does.

    Parameters
    ----------
    fit : Fit
        A result of `ebfreq.estimate`.
    ax : matplotlib.axes.Axes
        Where to draw.

    Returns
    -------
    matplotlib.axes.Axes
    """
    return plot_fit(fit, ax=ax)


def verdict(fit: Fit, further_warnings: Sequence[tuple[int, str]] = ()) -> Verdict:
    """Describe a fit in plain words: what was found, and what is in doubt.

    Each warning is put beside the band that it concerns, and its advice names the command's flags.

    Parameters
    ----------
    fit : Fit
        A result of `ebfreq.estimate`.
    further_warnings : sequence of (int, str), optional
        Warnings of your own. Each is an index into `fit.centers`, and words that complete a
        sentence about that band, such as "lies close to the mains frequency."

    Returns
    -------
    Verdict
        The headline, the warnings about the whole fit, and a description of each source.
    """
    general, own = [], list(further_warnings)
    for warning in (each.in_flags() for each in fit.warnings):
        if not {*warning.bands, *fit.harmonic_of[list(warning.bands)]} & set(sources(fit)):
            general.append(warning[0].upper() + warning[1:])
        else:
            own += [(band, warning.predicate) for band in warning.bands]
    findings = []
    for band in sources(fit):
        warnings = [f"it {text}" for other, text in own if other == band]
        warnings += [
            f"its harmonic at {_place(fit, other)} {text}"
            for other, text in own
            if fit.harmonic_of[other] == band
        ]
        findings.append((f"{band_name(fit, band)}.", " ".join(_description(fit, band)), warnings))
    shown, folded = table.ranked(fit)
    peaks = np.array([row.center for row in shown if row.band is None and fit.n_bands_chosen])
    headline = _headline(fit, peaks, [bool(warnings) for *_, warnings in findings], bool(general))
    if len(peaks):
        places = in_words([digits(center, 4) for center in np.sort(peaks)])
        name = f"Broad peak{'s' * (len(peaks) > 1)} at {places} {fit.unit}."
        words = "Such a peak may be a resonance, a rhythm, or a line too faint to follow."
        cure = " To fit it as noise, pass --method gaussian." * (fit.method != "gaussian")
        findings.append((name, words + cure, []))
    if n_faint := sum(row.band not in sources(fit) for row in folded):
        far = "far " if folded[0].level <= table.FOLDED else ""
        name = f"{n_faint} {far}weaker peak{'s' * (n_faint > 1)}."
        findings.append((name, "To see what this report leaves out, pass --json.", []))
    return Verdict(headline, general, findings)


def _headline(fit: Fit, peaks: np.ndarray, doubted: list[bool], all_doubted: bool) -> str:
    if not doubted and len(peaks):
        center, _, height = fit.broad_peaks[fit.broad_peak_levels_db.argmax()]
        return (
            f"No steady oscillation was found, but a peak at {digits(center, 4)} {fit.unit} "
            f"stands {height:.0f} dB above its surroundings."
        )
    if not doubted:
        if not fit.n_bands_chosen:
            return "No band was asked for."
        return in_flags(Message(table.NO_BAND))
    kind = "band{} of noise" if fit.method == "gaussian" else "oscillation{}"
    verb, place = "found" if fit.n_bands_chosen else "fitted", _place(fit, sources(fit)[0])
    if len(doubted) == 1:
        found = f"One {kind.format('')} was {verb}, at {place}."
    else:
        found = f"{len(doubted)} {kind.format('s')} were {verb}; the strongest is at {place}."
    if len(peaks) and (under := -fit.levels_db.max()) > 0:
        found += f" A broad peak at {digits(peaks[0], 4)} {fit.unit} is {under:.0f} dB stronger."
    if not any(doubted):
        return f"{found} {'Read the warning below first.' if all_doubted else 'No check raised a warning.'}"
    if all(doubted):
        return f"{found} {'It is' if len(doubted) == 1 else 'Each is'} in doubt."
    count = sum(doubted) - doubted[0]
    others = f"{count} of the others {'is' if count == 1 else 'are'}"
    if doubted[0]:
        return f"{found} It is in doubt{f', and {others} too' * (count > 0)}."
    return f"{found} {others} in doubt."


def _place(fit: Fit, band: int) -> str:
    """Return the centre, to the first digit or two that its interval leaves open."""
    center = fit.centers[band]
    finest = max(np.ptp(fit.confidence_interval().centers[band]) / 2, 1e-7 * abs(center), 1e-300)
    return f"{center:.{max(0, -int(np.floor(np.log10(finest / 3))))}f} {fit.unit}"


def _description(fit: Fit, band: int) -> list[str]:
    unit, width, spread = fit.unit, fit.half_widths[band], digits(fit.spreads[band], 2)
    said = []
    if unit.startswith("cycles/") and unit != "cycles/time unit":
        said.append(f"Its period is {period(fit.centers[band], unit)}.")
    if not fit.resolved[band]:
        bound = digits(fit.confidence_interval().half_widths[band, 1], 2)
        steady = "Its width cannot be told from zero"
        if fit.method == "marginal":
            steady = "It is steady, as far as these data can tell"
        said.append(f"{steady}: its half-width is under {bound} {unit}.")
    elif fit.priors[band] == "resonance":
        said.append(
            f"It is a resonance, damped at {digits(100 * fit.dampings[band], 2)}% of critical."
        )
    elif fit.method == "gaussian":
        said.append(f"It is flat, and reaches {digits(width, 2)} {unit} to either side.")
    elif correlation := fit.correlations[band]:
        alike = "over 0.99" if correlation > 0.99 else f"{correlation:.2f}"
        said.append(
            f"It drifts, with a spread of {spread} {unit} and a correlation of {alike} "
            "from one snapshot to the next."
        )
    else:
        said.append(f"It varies between snapshots, with a spread of {spread} {unit}.")
    if (
        fit.method == "marginal"
        and (share := fit.track(band).presence.mean()) < table.MOSTLY_PRESENT
    ):
        said.append(f"It is present {share:.0%} of the time.")
    if (orders := fit.partials[band]) != (1,):
        said.append(f"It is the fundamental of partials {in_words(list(map(str, orders)))}.")
    if orders[0] > 1:
        said.append("It shows little power of its own, so look for ridges at its multiples.")
    if multiples := [digits(fit.centers[other], 5) for other in table.listed_harmonics(fit, band)]:
        said.append(
            f"It has {'harmonics' if multiples[1:] else 'a harmonic'} at {in_words(multiples)} {unit}."
        )
    if band != (strongest := sources(fit)[0]) and fit.powers[band] > 0:
        under = fit.levels_db[strongest] - fit.levels_db[band]
        said.append(
            f"It is {under:.0f} dB under the strongest."
            if under > 1
            else "It is nearly as strong as the strongest."
        )
    if np.ptp(fit.snapshot_lengths[sources(fit)]):
        said.append(f"Its snapshots have {fit.snapshot_lengths[band]} samples.")
    return said


def _marked_up(text: str) -> str:
    return re.sub(_FLAG, r"<code>\g<0></code>", html.escape(text, quote=False))
