"""What `slider` displays. The book stores its `frame` at every setting."""

from collections.abc import Callable, Mapping, Sequence
from io import BytesIO
from typing import Any

from matplotlib import rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

_SIZE, _DPI, _SHOWN_WIDTH = (4.6, 3.4), 130, 520  # in inches, so narrow that a phone can show it


class Slider:
    """A figure with settings: widgets in a live notebook, and one picture anywhere else."""

    def __init__(self, draw: Callable[..., object], choices: Mapping[str, Sequence[float]]) -> None:
        self.draw, self.choices = draw, choices
        self.start = {name: values[len(values) // 2] for name, values in choices.items()}
        self.first_frame = self.frame(self.start)

    def frame(self, values: Mapping[str, float]) -> bytes:
        """Return the picture at these settings, as a PNG."""
        # Fixed margins take half the time of a computed layout, and keep the axes from jumping.
        with rc_context({"figure.constrained_layout.use": False}):
            figure, png = Figure(_SIZE, _DPI), BytesIO()
        figure.subplots_adjust(left=0.17, right=0.96, bottom=0.15, top=0.91)
        self.draw(figure.subplots(), **values)
        FigureCanvasAgg(figure).print_png(png)
        return png.getvalue()

    def __repr__(self) -> str:
        return f"<Figure with sliders for {', '.join(self.choices)}>"

    def _repr_mimebundle_(self, **_options: object) -> tuple[dict[str, Any], dict[str, Any]]:
        import ipywidgets

        controls = {
            name: ipywidgets.SelectionSlider(
                options=[(f"{value:g}", value) for value in values],
                value=self.start[name],
                description=name,
                continuous_update=False,
                style={"description_width": "6em"},
                layout={"width": f"{_SHOWN_WIDTH}px"},
            )
            for name, values in self.choices.items()
        }
        picture = ipywidgets.Image(value=self.first_frame, format="png", width=_SHOWN_WIDTH)

        def redraw(_change: object) -> None:
            picture.value = self.frame({name: each.value for name, each in controls.items()})

        for control in controls.values():
            control.observe(redraw, names="value")
        bundle = ipywidgets.VBox([*controls.values(), picture])._repr_mimebundle_()
        bundle |= {"image/png": self.first_frame, "text/plain": repr(self)}
        return bundle, {"image/png": {"width": _SHOWN_WIDTH}}
