"""The files that `ebfreq analyze` writes: tracks, a picture and a report."""

import argparse
import io
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from ebfreq import Fit
from ebfreq._support.files import write_atomically

_PICTURES = (".png", ".pdf", ".svg")


def check_outputs(options: argparse.Namespace) -> None:
    """Refuse, before any work, what could not be written or would replace something."""
    if options.plot and options.plot.suffix.lower() not in _PICTURES:
        raise ValueError(
            f"--plot takes a name that ends in {', '.join(_PICTURES)}, got {options.plot}"
        )
    taken = {str(options.file.resolve())}
    for path in filter(None, (options.tracks, options.plot)):
        if path.is_dir() or str(path.resolve()) in taken:
            raise ValueError(
                f"{path} is a folder, the recording or another output; choose a new name"
            )
        if path.exists() and not options.overwrite:
            raise ValueError(f"{path} exists; choose another name or add --overwrite")
        taken.add(str(path.resolve()))
    if options.report:
        from ebfreq._runs.report import check_folder

        check_folder(options.report, options.overwrite)


def write_outputs(options: argparse.Namespace, fit: Fit, parameters: Mapping[str, Any]) -> None:
    """Write what `options` ask for. `parameters` are those of the report's notebook."""
    written = []
    if options.tracks:
        write_atomically(options.tracks, _tracks(fit).encode())
        written.append(options.tracks)
    if options.plot:
        from matplotlib import style
        from matplotlib.figure import Figure

        from ebfreq.plots import use_style

        with style.context("default"):  # whatever a matplotlibrc asks for, such as LaTeX
            use_style()
            figure, picture = Figure(figsize=(10, 6.5)), io.BytesIO()
            above, below = figure.subplots(2, height_ratios=(5, 3))
            fit.plot_tracks(above)
            fit.in_natural_unit().plot(below)
            figure.savefig(picture, format=options.plot.suffix[1:].lower(), dpi=130)
        write_atomically(options.plot, picture.getvalue())
        written.append(options.plot)
    if options.report:
        from ebfreq._runs.report import write_report

        written.append(write_report(options.report, parameters))
    for path in written:
        print(f"Wrote {path}", file=sys.stderr)


def _tracks(fit: Fit) -> str:
    """Return CSV with a row for each snapshot and band; a band is its index in `centers`, plus 1."""
    rows, bands = np.indices(fit.frequencies.shape)
    columns = rows, bands + 1, fit.times[rows], fit.frequencies, fit.frequency_errors, fit.presence
    text = io.StringIO()
    header, formats = "snapshot,band,time,frequency,error,presence", "%d,%d,%.12g,%.12g,%.4g,%.4f"
    np.savetxt(
        text,
        np.column_stack([each.ravel() for each in columns]),
        formats,
        header=header,
        comments="",
    )
    return text.getvalue()
