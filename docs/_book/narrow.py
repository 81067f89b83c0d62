"""Lays a finished figure out again for a phone: one column of panels, with the same type sizes."""

import re
from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.container import Container
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.text import Text
from matplotlib.transforms import ScaledTranslation

WIDTH = 4.2  # inches; in a phone's 340 pixels, type of 9 points is then 10 pixels high
PANEL_HEIGHT, SQUARE_HEIGHT = 2.3, 3.2


def make_narrow(figure: Figure) -> None:
    """Stack the panels, give each its own labels, and fit the legends and titles to the width."""
    places: dict[object, list[Axes]] = {}  # twin axes share a place
    for ax in figure.axes:
        if ax.get_subplotspec() and ax.get_label() != "<colorbar>":
            places.setdefault(ax.get_subplotspec(), []).append(ax)
    panels = [twins[0] for twins in places.values()]
    squeezed = [ax for ax in panels if ax.bbox.width > 1.1 * WIDTH * figure.dpi]
    height = figure.get_figheight()
    if len({round(ax.get_position(original=True).x0, 1) for ax in panels}) > 1:
        height = _stack(figure, list(places.values()))

    titles = [text for ax in panels for text in (ax.title, ax._left_title, ax.xaxis.label)]
    for text in titles:
        _wrap(text, WIDTH - 0.9)
    for text in figure.texts:
        if text.get_rotation() == 0:
            _wrap(text, WIDTH - 0.15)

    legends = [_move_below(figure, legend) for legend in list(figure.legends)]
    legends += [_move_below(ax, ax.get_legend()) for ax in panels if _in_the_way(ax, squeezed)]
    height += sum(legend.get_window_extent().height for legend in legends) / figure.dpi
    figure.set_size_inches(WIDTH, height, forward=False)

    figure.draw_without_rendering()
    for ax in panels:
        _part_tick_labels(ax)


def _stack(figure: Figure, places: list[list[Axes]]) -> float:
    """Put the panels in one column, and return the height in inches that it needs."""

    def corner(twins: list[Axes]) -> tuple[float, float]:
        box = twins[0].get_subplotspec().get_position(figure)
        return -round(box.y1, 2), round(box.x0, 2)

    # A panel with no title belongs with the one above it.
    by_rows = all(twins[0].get_title("left") or twins[0].get_title() for twins in places)
    places.sort(key=corner if by_rows else lambda twins: corner(twins)[::-1])
    for twins in places:
        ax, (row, column) = twins[0], corner(twins)
        in_row = [other[0] for other in places if corner(other)[0] == row]
        in_column = [other[0] for other in places if corner(other)[1] == column]
        if not ax.get_ylabel():
            shared = [other for other in in_row if ax.get_shared_y_axes().joined(ax, other)]
            ax.set_ylabel(next(filter(None, map(Axes.get_ylabel, shared)), ""))
        if not ax.get_xlabel():
            ax.set_xlabel(next(filter(None, map(Axes.get_xlabel, in_column)), ""))
        ax.tick_params(labelleft=True, labelbottom=True)

    heights = [_height(figure, twins[0]) for twins in places]
    grid = figure.add_gridspec(len(places), 1, height_ratios=heights)
    for index, twins in enumerate(places):
        for ax in twins:
            ax.set_subplotspec(grid[index])
            _wrap(ax.yaxis.label, heights[index] - 0.4)
    for ax in figure.axes:
        if ax.get_label() == "<colorbar>":
            ax.set_box_aspect(12 * len(places))  # or it would grow as wide as it has grown tall
    return sum(heights)


def _height(figure: Figure, ax: Axes) -> float:
    if ax.get_aspect() != "auto":
        return SQUARE_HEIGHT
    rows_of_words = sum(label.get_text()[:1].isalpha() for label in ax.get_yticklabels())
    legend = ax.get_legend()
    crowded = rows_of_words > 4 or (legend and len(legend.get_texts()) > 2)
    return max(PANEL_HEIGHT, ax.get_tightbbox().height / figure.dpi) if crowded else PANEL_HEIGHT


def _in_the_way(ax: Axes, squeezed: list[Axes]) -> bool:
    """Whether the panel has a legend that would cover its data, or stick out, once it is narrow."""
    legend = ax.get_legend()
    return legend is not None and (
        ax in squeezed or legend.get_window_extent().width > (WIDTH - 0.9) * ax.figure.dpi
    )


def _move_below(owner: Figure | Axes, old: Legend) -> Legend:
    """Put a legend under its figure or panel, in as many columns as fit."""
    figure = owner.figure
    # A legend keeps only part of some marks, such as error bars, so we prefer the originals.
    marks = {
        k: v
        for ax in figure.axes
        for v, k in zip(*ax.get_legend_handles_labels(), strict=True)
        if isinstance(v, Container)
    }
    labels = [text.get_text() for text in old.get_texts()]
    entries = list(map(marks.get, labels, old.legend_handles)), labels
    look = {"title": old.get_title().get_text(), "columnspacing": 1.2, "borderpad": 0.1}
    if isinstance(owner, Axes):
        depth = (owner.bbox.y0 - (owner.xaxis.get_tightbbox() or owner.bbox).y0) / figure.dpi
        below = owner.transAxes + ScaledTranslation(0, -depth, figure.dpi_scale_trans)
        look |= {"loc": "upper center", "bbox_to_anchor": (0.45, 0), "bbox_transform": below}
    else:  # over the figure, if a caption or a shared label is under it
        taken = any(text.get_position()[1] < 0.1 for text in figure.texts)
        look |= {"loc": "outside upper center" if taken else "outside lower center"}
    room = WIDTH - (0.7 if isinstance(owner, Axes) else 0.1)
    for columns in range(min(len(labels), 4), 0, -1):
        old.remove()
        old = owner.legend(*entries, ncols=columns, **look)
        if old.get_window_extent().width <= room * figure.dpi:
            break
    return old


def _wrap(text: Text, inches: float) -> None:
    """Break the text into lines of at most this length. A formula is never split."""

    def fits() -> bool:
        box = text.get_window_extent()
        return (box.height if text.get_rotation() else box.width) <= inches * text.figure.dpi

    if fits():
        return
    lines: list[str] = []
    for word in re.findall(r"(?:\$.*?\$|\S)+", text.get_text()):
        text.set_text(f"{lines[-1]} {word}" if lines else word)
        if lines and fits():
            lines[-1] = text.get_text()
        else:
            lines.append(word)
    text.set_text("\n".join(lines))


def _part_tick_labels(ax: Axes) -> None:
    """Slant the labels of the x axis if they would touch."""
    low, high = sorted(ax.get_xlim())
    labels = [each for each in ax.get_xticklabels() if low <= each.get_position()[0] <= high]
    boxes = [label.get_window_extent().padded(1) for label in labels if label.get_text()]
    if any(first.overlaps(second) for first, second in pairwise(boxes)):
        ax.tick_params(axis="x", labelrotation=40, labelrotation_mode="xtick")
