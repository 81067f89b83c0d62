"""An IPython extension for `make refresh`: it adds to each picture what only the book shows.

That is a figure's narrow drawing, for phones, and a slider's picture at every setting. They go in
the output's metadata, under "book", which Jupyter and nbval pass over.
"""

import base64
from io import BytesIO
from itertools import product
from typing import Any

import numpy as np
from IPython.core.interactiveshell import InteractiveShell
from matplotlib.figure import Figure
from narrow import make_narrow
from PIL import Image

from ebfreq.plots._slider import Slider

NARROW_DPI = 150
# How far a lone pixel may be from its colour in the palette, out of 255. The book's own pictures
# have finer pixels, which can bear more.
COLOR_ERRORS = {"png": 12, "webp": 36}
Bundle = tuple[dict[str, Any], dict[str, Any]]


def with_palette(image: Image.Image, color_error: int) -> Image.Image:
    """Return the picture in few colours, which takes a third of the space.

    Pillow's own palettes serve large areas, and can change the colour of a lone marker. Here each
    new colour goes where the error is worst, with common colours counting for a little more.
    """
    red, green, blue = np.asarray(image.convert("RGB"), dtype=np.int32).transpose(2, 0, 1)
    packed, pixels, counts = np.unique(
        red << 16 | green << 8 | blue, return_inverse=True, return_counts=True
    )
    colors = np.column_stack([packed >> 16, packed >> 8 & 255, packed & 255])
    errors, nearest = np.full(len(colors), 256), np.zeros(len(colors), np.uint8)
    palette, weights = [], counts**0.2
    while len(palette) < 256 and np.max(errors * weights) > color_error:
        palette.append(colors[np.argmax(errors * weights)])
        distances = np.abs(colors - palette[-1]).max(axis=1)
        nearest[distances < errors] = len(palette) - 1
        errors = np.minimum(errors, distances)
    reduced = Image.fromarray(nearest[pixels].reshape(red.shape))
    reduced.putpalette(np.ravel(palette).tolist())
    return reduced


def compact(png: bytes, kind: str) -> str:
    """Return a PNG as a small "png" or "webp", in base 64."""
    stored = BytesIO()
    reduced = with_palette(Image.open(BytesIO(png)), COLOR_ERRORS[kind])
    reduced.save(stored, kind, optimize=True, lossless=True)
    return base64.b64encode(stored.getvalue()).decode()


def drawn(figure: Figure, dpi: float) -> bytes:
    png = BytesIO()
    figure.savefig(png, format="png", dpi=dpi, bbox_inches="tight", pad_inches=0.05)
    return png.getvalue()


def figure_bundle(figure: Figure) -> Bundle:
    # The inline backend would draw the figure again, after it has been made narrow.
    InteractiveShell.instance().display_formatter.formatters["image/png"].pop(Figure, None)
    data = {"image/png": compact(drawn(figure, figure.dpi), "png")}
    size = figure.get_size_inches()
    make_narrow(figure)
    book = {"narrow": compact(drawn(figure, NARROW_DPI), "webp"), "dpi": NARROW_DPI}
    figure.set_size_inches(size, forward=False)  # its line of text gives the size
    return data, {"book": book}


def slider_bundle(slider: Slider) -> Bundle:
    settings = [
        dict(zip(slider.choices, each, strict=True)) for each in product(*slider.choices.values())
    ]
    # A widget would be dead once its kernel stopped, so none is stored.
    _, metadata = slider._repr_mimebundle_()
    metadata["book"] = {
        "sliders": [
            {"name": name, "labels": [f"{value:g}" for value in values]}
            for name, values in slider.choices.items()
        ],
        "frames": [compact(slider.frame(each), "webp") for each in settings],
        "start": settings.index(slider.start),
    }
    return {"image/png": compact(slider.first_frame, "png")}, metadata


def load_ipython_extension(shell: InteractiveShell) -> None:
    shell.display_formatter.mimebundle_formatter.for_type(Figure, figure_bundle)
    shell.display_formatter.mimebundle_formatter.for_type(Slider, slider_bundle)
