"""Sliders that redraw a figure in a live notebook."""

from collections.abc import Callable, Sequence
from io import BytesIO

from matplotlib import rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure


def slider(draw: Callable[..., object], **choices: Sequence[float]) -> None:
    """Show a slider for each keyword, over the figure that ``draw(ax, **values)`` makes.

    Each slider steps through its `choices` and starts at the middle one. The first picture is
    drawn outside any callback, so that a fault in `draw` stops the notebook.
    """
    import ipywidgets
    from IPython.display import display

    controls = {
        name: ipywidgets.SelectionSlider(
            options=[(f"{value:g}", value) for value in values],
            value=values[len(values) // 2],
            description=name,
            continuous_update=False,
            style={"description_width": "8em"},
            layout={"width": "32em"},
        )
        for name, values in choices.items()
    }
    picture = ipywidgets.Image(format="png", layout={"max_width": "48em"})

    def redraw(_change: object = None) -> None:
        # Fixed margins take half the time of a computed layout, and keep the axes from jumping.
        with rc_context({"figure.constrained_layout.use": False}):
            figure, png = Figure(), BytesIO()
        figure.subplots_adjust(left=0.12, right=0.97, bottom=0.16, top=0.9)
        draw(figure.subplots(), **{name: control.value for name, control in controls.items()})
        FigureCanvasAgg(figure).print_png(png)
        picture.value = png.getvalue()

    redraw()
    for control in controls.values():
        control.observe(redraw, names="value")
    bundle = ipywidgets.VBox([*controls.values(), picture])._repr_mimebundle_()
    bundle["text/plain"] = f"Run this cell in Jupyter for sliders: {', '.join(controls)}."
    display(bundle, raw=True)
