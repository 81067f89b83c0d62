import ipywidgets
import pytest

from ebfreq.plots import slider


@pytest.fixture
def shown(monkeypatch):
    shown = []
    monkeypatch.setattr("IPython.display.display", shown.append)
    return shown


def test_a_live_slider_redraws_and_a_static_viewer_gets_the_middle_frame(shown):
    drawn = []

    def draw(ax, slope, height):
        drawn.append((slope, height))
        ax.plot([0, 1], [height, height + slope])

    slider(draw, slope=(1, 2, 3), height=(0, 10))
    bundle, _ = shown[0]._repr_mimebundle_()
    model = bundle["application/vnd.jupyter.widget-view+json"]["model_id"]
    box = ipywidgets.widget_serialization["from_json"](f"IPY_MODEL_{model}", None)
    slope, _, picture = box.children
    assert bundle["image/png"].startswith(b"\x89PNG") and picture.value == bundle["image/png"]
    slope.value = 3
    assert drawn == [(2, 10), (3, 10)] and picture.value != bundle["image/png"]


def test_a_fault_in_the_drawing_stops_the_notebook(shown):
    with pytest.raises(ZeroDivisionError):
        slider(lambda ax, x: 1 / x, x=(-1, 0, 1))
    assert not shown
