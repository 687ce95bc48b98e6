"""A plot drawn once as SVG, for the page and the PDF alike. Its words stay text, in the reader's fonts."""

import io
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch, Polygon
from matplotlib.path import Path
from matplotlib.ticker import FixedFormatter, FixedLocator, NullLocator
from matplotlib.transforms import Bbox

from flows.report import palette
from flows.report.charts import svg
from flows.report.charts.plot import Band, Blocks, Dots, Guide, Layer, Line, Plot, series
from flows.report.charts.ruler import Ruler

# In points. A chart takes half a page's width, or a phone's whole width.
WIDTH, HEIGHT = 236.0, 156.0
TOP, RIGHT, BOTTOM = 19.0, 12.0, 27.0
FONT_SIZE, DIGIT_WIDTH, TICK_ROOM, TITLE_DEPTH = 7.6, 4.9, 6.0, 3.0
POINTS_AN_INCH = 72

_STYLE: dict[str, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "ruincal",
    "text.parse_math": False,
    "text.color": palette.MUTED,
    "font.size": FONT_SIZE,
    "axes.edgecolor": palette.GREY,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "grid.color": palette.GRID,
    "grid.linewidth": 0.6,
    "xtick.color": palette.GREY,
    "xtick.labelcolor": palette.MUTED,
    "xtick.major.size": 2.5,
    "xtick.major.width": 0.6,
    "xtick.major.pad": 2.5,
    "ytick.left": False,
    "ytick.labelcolor": palette.MUTED,
    "ytick.major.pad": 0.0,
    # A fixed height spares the search for room, which measures every label.
    "axes.titley": 1.0,
}


@dataclass(frozen=True)
class Key:
    """An entry of the legend. Pages set it below the chart, where it can wrap."""

    name: str
    swatch: str


@dataclass(frozen=True)
class Extent:
    """Where the values `low` and `high` of an axis lie in the SVG: at `start` and `end`."""

    low: float
    high: float
    start: float
    end: float


@dataclass(frozen=True)
class Drawing:
    svg: str
    keys: tuple[Key, ...]
    x: Extent
    y: Extent


Drawings = dict[Plot, Drawing]


def draw_all(plots: Iterable[Plot]) -> Drawings:
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # Matplotlib's own font only measures the words, so a letter that it lacks does no harm.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        # Setting up axes and their ticks takes longer than drawing on them, so one pair serves every chart.
        figure = Figure((WIDTH / POINTS_AN_INCH, HEIGHT / POINTS_AN_INCH), frameon=False)
        axes = figure.add_axes((0, 0, 1, 1), facecolor="none")
        return {plot: _draw(plot, f"chart{number}", figure, axes) for number, plot in enumerate(plots)}


def _draw(plot: Plot, name: str, figure: Figure, axes: Axes) -> Drawing:
    x, y = Ruler.of(plot.x, _values(plot, "x")), Ruler.of(plot.y, _values(plot, "y"))
    left = TICK_ROOM + DIGIT_WIDTH * max([2, *map(len, y.labels)])
    box = Bbox.from_extents(left / WIDTH, BOTTOM / HEIGHT, 1 - RIGHT / WIDTH, 1 - TOP / HEIGHT)
    axes.set_position(box)
    _mark_off(axes, x, y)
    added = [
        figure.text((box.x0 + box.x1) / 2, TITLE_DEPTH / HEIGHT, x.title, ha="center", color=palette.INK),
        figure.text(0, 1 - (FONT_SIZE + 1) / HEIGHT, y.title, color=palette.INK),
        *(axes.add_artist(_artist(layer, axes)) for layer in plot.layers),
    ]
    drawn = io.StringIO()
    figure.savefig(drawn, format="svg")
    for artist in added:
        artist.remove()
    return Drawing(
        svg.tidy(drawn.getvalue(), name),
        tuple(Key(layer.name, svg.swatch(layer)) for layer in plot.layers if layer.name),
        Extent(x.low, x.high, left, WIDTH - RIGHT),
        Extent(y.low, y.high, HEIGHT - BOTTOM, TOP),
    )


def _values(plot: Plot, axis: Literal["x", "y"]) -> list[float]:
    return [value for layer in plot.layers for part in series(layer)[axis].values() for value in part]


def _mark_off(axes: Axes, x: Ruler, y: Ruler) -> None:
    # The ends come between the changes of scale, because a logarithmic scale refuses the last chart's.
    axes.set(xscale="linear", yscale="linear")
    axes.set(xlim=(x.low, x.high), ylim=(y.low, y.high))
    axes.set(xscale="log" if x.log else "linear", yscale="log" if y.log else "linear")
    for axis, ruler in ((axes.xaxis, x), (axes.yaxis, y)):
        axis.set_minor_locator(NullLocator())
        axis.set_major_locator(FixedLocator(ruler.ticks))
        axis.set_major_formatter(FixedFormatter(ruler.labels))
        axis.set_label_coords(0, 0)


def _artist(layer: Layer, axes: Axes) -> Line2D | Polygon | PathPatch:
    match layer:
        case Line():
            return _stroked(Line2D(layer.x, layer.y), layer)
        case Guide(axis="x"):
            return _stroked(Line2D([layer.at] * 2, [0, 1], transform=axes.get_xaxis_transform()), layer)
        case Guide():
            return _stroked(Line2D([0, 1], [layer.at] * 2, transform=axes.get_yaxis_transform()), layer)
        case Dots():
            return Line2D(layer.x, layer.y, ls="none", marker="o", ms=layer.size, mew=0, color=layer.colour)
        case Band():
            below, above = (list(zip(layer.x, edge, strict=True)) for edge in (layer.lower, layer.upper))
            return Polygon(below + above[::-1], facecolor=layer.colour, linewidth=0, zorder=Line2D.zorder)
        case Blocks():
            outlines = (
                Path([(left, low), (left, high), (right, high), (right, low), (left, low)], closed=True)
                for left, right, low, high in zip(
                    layer.left, layer.right, layer.lower, layer.upper, strict=True
                )
            )
            return PathPatch(
                Path.make_compound_path(*outlines), facecolor=layer.colour, linewidth=0, zorder=Line2D.zorder
            )


def _stroked(line: Line2D, layer: Line | Guide) -> Line2D:
    line.set(color=layer.pen.colour, linewidth=layer.pen.width, solid_capstyle="butt")
    if layer.pen.dashes:
        line.set_dashes(layer.pen.dashes)
    return line
