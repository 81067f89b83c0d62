"""The colour and marker of each role, and how figures are saved."""

import re
import warnings
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness. A dark
# wine takes the place of its second blue.
ROLES: dict[str, dict[str, Any]] = {
    "truth": {"color": "#000000", "marker": "*"},
    "data": {"color": "#7f7f7f", "marker": "."},
    "subspace": {"color": "#0072b2", "marker": "o"},
    "as_printed": {"color": "#d55e00", "marker": "x"},
    "corrected": {"color": "#882255", "marker": "D"},
    "map": {"color": "#cc79a7", "marker": "^"},
    "marginal": {"color": "#009e73", "marker": "s"},
    "peer": {"color": "#e69f00", "marker": "v"},
}
COLORS: dict[str, str] = {role: look["color"] for role, look in ROLES.items()}


def use_style() -> None:
    """Give later figures the project's size, fonts and colours."""
    # This warning depends on how busy the machine is, which stored output must not.
    warnings.filterwarnings("ignore", message='Creating legend with loc="best"')
    cycle = ("subspace", "peer", "marginal", "map", "corrected", "as_printed")
    mpl.rcParams.update(
        {
            "figure.figsize": (7.5, 3.4),
            "figure.dpi": 90,
            "figure.constrained_layout.use": True,
            "axes.prop_cycle": cycler(color=[COLORS[role] for role in cycle]),
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.titlesize": 11,
            "axes.titlelocation": "left",
            "axes.grid": True,
            "axes.axisbelow": True,
            "grid.alpha": 0.25,
            "legend.fontsize": 9,
            "legend.edgecolor": "none",
            "lines.markersize": 4.5,
            "text.usetex": False,  # the labels are written for matplotlib's own mathematics
        }
    )


def save_figure(
    figure: Figure, figure_dir: str | Path | None, name: str, *, caption: str | None = None
) -> None:
    """Write `name`.png into `figure_dir`; with no folder, write nothing.

    A `caption` is set under the figure, which can then stand alone and is written as PDF too.
    """
    if caption:
        _set_caption(figure, caption)
    if figure_dir:
        folder = Path(figure_dir)
        folder.mkdir(parents=True, exist_ok=True)
        box = "tight" if caption else None
        figure.savefig(
            folder / f"{name}.png", dpi=130, bbox_inches=box, metadata={"Software": None}
        )
        if caption:
            undated = dict.fromkeys(("CreationDate", "Creator", "Producer"))
            figure.savefig(folder / f"{name}.pdf", bbox_inches=box, metadata=undated)


def _set_caption(figure: Figure, caption: str) -> None:
    """Hang the caption below the canvas, clear of any legend or label; a tight box takes it in."""
    for earlier in [text for text in figure.texts if text.get_gid() == "caption"]:
        earlier.remove()
    text = figure.text(0.01, -0.02, "", va="top", fontsize=9, linespacing=1.4, gid="caption")

    def width(words: str) -> float:
        text.set_text(words)
        return text.get_window_extent().width

    space = width("n n") - width("nn")
    wrapped, room = "", 0.0
    for word in re.findall(r"(?:\$.*?\$|\S)+", caption):  # a formula is never split
        needed = space + width(word)
        if needed > room:
            wrapped, room = wrapped.rstrip() + "\n", 0.97 * figure.bbox.width
        wrapped, room = f"{wrapped}{word} ", room - needed
    text.set_text(wrapped.strip())
