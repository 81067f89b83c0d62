"""`ebfreq analyze`."""

import argparse
import json
import sys
import warnings
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ebfreq import Fit, FitWarning, Recording, estimate, read
from ebfreq._cli.file_options import add_file_options, reading_options
from ebfreq._cli.outputs import check_outputs, write_outputs
from ebfreq._estimator.report.table import as_table
from ebfreq._estimator.request import PRIORS
from ebfreq._readers.unpacking import as_file
from ebfreq._support.messages import in_flags

_LONG = 2**23  # samples, from which reading shows its progress
_DRIFT = {"auto": "auto", "yes": True, "no": False}


def register(commands: argparse._SubParsersAction) -> None:
    """Add the subcommand."""
    parser = commands.add_parser("analyze", help="find the bands in a recording")
    add_file_options(parser)
    add = parser.add_argument_group("the fit").add_argument
    add("--bands", type=int, metavar="K", help="how many bands; default: chosen from the data")
    add(
        "--snapshot-length", type=int, metavar="N", help="in samples; default: chosen from the data"
    )
    add("--band", type=float, nargs=2, metavar=("LO", "HI"), help="look only in this range")
    add(
        "--method", choices=tuple(PRIORS), default="marginal", help="gaussian is for bands of noise"
    )
    priors = dict.fromkeys(name for names in PRIORS.values() for name in names)
    add("--prior", choices=tuple(priors), default="auto", help="a band's shape")
    add(
        "--drift",
        choices=tuple(_DRIFT),
        default="auto",
        help="whether a frequency follows the last",
    )
    add("--harmonics", type=_count_or_word, metavar="K", help="partials of each band, or auto")
    add("--equal-widths", action="store_true", help="give all bands one half-width")
    add = parser.add_argument_group("the result").add_argument
    add("--json", action="store_true", help="print JSON in place of the table")
    add("--tracks", type=Path, metavar="FILE.csv", help="write a row for each snapshot and band")
    add("--plot", type=Path, metavar="FILE.png", help="draw the tracks, and the spectrum")
    add("--report", type=Path, metavar="DIR", help="write a notebook and an HTML page here")
    add("--overwrite", action="store_true", help="replace existing tracks, plot or report")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    """Analyse the file; return the exit status."""
    check_outputs(options)
    reading = reading_options(options)
    names = "snapshot_length", "band", "method", "prior", "harmonics", "equal_widths"
    fitting = {name: getattr(options, name) for name in names}
    fitting |= {"n_bands": options.bands, "drift": _DRIFT[options.drift]}
    # The report reads the file again, which a pipe would not allow.
    with as_file(options.file) if options.report else nullcontext(options.file) as path:
        fit = _fit(read(path, **reading), fitting)
        if options.json:
            print(json.dumps(fit.to_dict()))
            for warning in fit.warnings:
                print("Warning:", warning, file=sys.stderr)
        else:
            print(as_table(fit, fit.unit, flags=True))
        write_outputs(options, fit, {"file": str(path), **reading, **fitting})
    return 0


def _fit(recording: Recording, fitting: dict[str, Any]) -> Fit:
    """Estimate, with a progress bar for a long recording, and with messages that name flags."""
    from tqdm import tqdm

    data = recording.data
    long = data.ndim == 1 and data.shape[0] > _LONG
    with (
        tqdm(
            total=data.shape[0],
            unit="sample",
            unit_scale=True,
            leave=False,
            disable=None if long else True,
        ) as bar,
        warnings.catch_warnings(action="ignore", category=FitWarning),
    ):
        watched: Any = _Watched(data, bar) if long else data
        try:
            fit = estimate(replace(recording, data=watched), nan_policy="omit", **fitting)
        except (ValueError, TypeError) as error:
            raise ValueError(in_flags(error.args[0])) from None
    return replace(fit, warnings=tuple(warning.in_flags() for warning in fit.warnings))


class _Watched:
    """A recording that moves a progress bar as it is read from start to end."""

    def __init__(self, samples: Any, bar: Any) -> None:
        self._samples, self._bar = samples, bar
        self.shape, self.ndim, self.dtype = samples.shape, 1, samples.dtype

    def __getitem__(self, part: slice) -> np.ndarray:
        if part.start <= self._bar.n < part.stop:
            self._bar.update(part.stop - self._bar.n)
        return self._samples[part]


def _count_or_word(text: str) -> int | str:
    return int(text) if text.lstrip("-").isdecimal() else text
