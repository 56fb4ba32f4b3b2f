import pytest

from fermi_hubbard_cirq import InputError
from fermi_hubbard_cirq.display.canvas import draw
from fermi_hubbard_cirq.display.figures import Axis, Figure, Mark, Plot, Spread
from fermi_hubbard_cirq.display.plots import save_figure


def falling_to(last):
    marks = [Mark("a", 1, 0.1), Mark("a", 2, last)]
    return Figure([Plot(Axis("x"), Axis("y", log=True, floor=1e-12), marks)])


@pytest.mark.parametrize(
    ("last", "drawn", "marked"),
    [(-1e-16, 1e-12, True), (Spread(1e-3, 0, 1e-2), 1e-3, True), (1e-9, 1e-9, False)],
)
def test_the_floor_is_marked_where_a_value_reaches_it(last, drawn, marked):
    canvas = draw(falling_to(last))
    lines = [list(line.get_ydata()) for line in canvas.axes[0].lines]
    assert lines == [[0.1, drawn], *[[1e-12, 1e-12]] * marked]
    assert [text.get_text() for text in canvas.axes[0].texts] == ["floor: 1e-12 or less"] * marked


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("floor", [1e-12, 1e-15, 2e-21])
@pytest.mark.parametrize("points", [1, 3])
def test_a_plot_that_lies_wholly_on_its_floor_has_a_scale(floor, points):
    marks = [Mark("a", x, 0.0) for x in range(points)]
    canvas = draw(Figure([Plot(Axis("x"), Axis("y", log=True, floor=floor), marks)]))
    low, high = canvas.axes[0].get_ylim()
    assert floor / 100 < low < floor / 1.5 and 1.5 * floor < high < 100 * floor


@pytest.mark.parametrize("suffix", ["png", "SVG", "pdf"])
def test_a_plot_replaces_only_a_plot(tmp_path, suffix):
    path = tmp_path / f"plot.{suffix}"
    path.write_text("mine")
    with pytest.raises(InputError, match="not a plot"):
        save_figure(falling_to(0.01), path)
    save_figure(falling_to(0.01), path, force=True)
    first = path.read_bytes()
    save_figure(falling_to(0.2), path)
    assert suffix.lower().encode() in first[:200].lower() and path.read_bytes() != first
