"""Sliders that redraw a figure."""

from collections.abc import Callable, Sequence

from ebfreq.plots._slider import Slider


def slider(draw: Callable[..., object], **choices: Sequence[float]) -> None:
    """Show a slider for each keyword, over the figure that ``draw(ax, **values)`` makes.

    Each slider steps through its `choices` and starts at the middle one. A viewer with no kernel
    shows that first picture. It is drawn outside any callback, so that a fault in `draw` stops the
    notebook.
    """
    from IPython.display import display

    display(Slider(draw, choices))
