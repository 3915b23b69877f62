"""What all plots share: colours, markers, labels that stay text, and saving."""

import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from netdesign.files.atomic import replacing
from netdesign.reports.formatting import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf")
#: Okabe and Ito's palette, which colour-blind readers can tell apart. Markers and dashes differ
#: too, for print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
_MARKERS = "os^Dv<P>X"
_DASHES = ("-", "--", "-.", ":")
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "text.usetex": False,
    "font.size": 9,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.use_mathtext": False,
    "grid.color": "#E5E5E5",
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
}

#: Draws on an empty figure.
Plot = Callable[["Figure"], None]


def save_plot(plot: Plot, stem: Path, formats: Sequence[str]) -> None:
    """Draw a plot once, and write it in each format. The user's pyplot state is left alone."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(layout="constrained")
        plot(figure)
        for kind in formats:
            with replacing(f"{stem}.{kind}") as scratch:
                figure.savefig(scratch, dpi=150)


def panels(figure: "Figure", count: int, across: int = 3) -> list["Axes"]:
    """Size the figure for `count` panels, and make them."""
    across = min(count, across)
    down = -(-count // across)
    figure.set_size_inches(max(6, 3.8 * across + 0.6), 3.1 * down + 0.7)
    return [figure.add_subplot(down, across, n + 1) for n in range(count)]


def line(
    axes: "Axes", style: int, x: Sequence[Any], y: Sequence[Any], name: str, **options: Any
) -> None:
    """One series in the look numbered `style`. A point whose y is None is left out."""
    points = [(across, up) for across, up in zip(x, y, strict=True) if up is not None]
    look: dict[str, Any] = {
        "color": COLOURS[style % len(COLOURS)],
        "marker": _MARKERS[style % len(_MARKERS)],
        "linestyle": _DASHES[style % len(_DASHES)],
        "markersize": 5,
        "markerfacecolor": "none",
        "markevery": 0.15 if len(points) > 15 else None,
    }
    xs, ys = [point[0] for point in points], [point[1] for point in points]
    axes.plot(xs, ys, **(look | options), label=legend_text(name))


def label(axes: "Axes", x: str, y: str, title: str = "", *, log: str = "", whole: str = "") -> None:
    """Name the axes once all is drawn. `log` and `whole` (numbers) each hold "x", "y" or both."""
    from matplotlib import ticker

    axes.set(xlabel=short(x), ylabel=short(y), title=short(title))
    for name, axis in ("x", axes.xaxis), ("y", axes.yaxis):
        low, high = axis.get_data_interval()
        if name in log and 0 < low <= high:
            axes.set(**{f"{name}scale": "log"})
            if high < 3 * low:
                axis.set_major_locator(ticker.MaxNLocator(5))
            elif high < 100 * low:
                axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
            axis.set_minor_locator(ticker.NullLocator())
        elif name in whole:
            axis.set_major_locator(ticker.MaxNLocator("auto", integer=True, min_n_ticks=1))
        elif 0 < high - low < 1e-5 * abs(high):  # Rounding errors must not fill the plot.
            axes.set(**{f"{name}lim": (low - 1e-3 * abs(low), high + 1e-3 * abs(high))})
        axis.set_major_formatter(ticker.FuncFormatter(_tick))


def legend(figure: "Figure") -> None:
    """One legend below all panels, with each name once."""
    found: dict[str, Any] = {}
    for axes in figure.axes:
        handles, names = axes.get_legend_handles_labels()
        found |= {n: handle for n, handle in zip(names, handles, strict=True) if n not in found}
    if found:
        across = max(1, int(figure.get_figwidth() / (0.6 + 0.075 * max(map(len, found)))))
        figure.legend(
            found.values(), found, loc="outside lower center", ncols=across, frameon=False
        )


def legend_text(name: str) -> str:
    """A series's name. Matplotlib would hide one that starts with an underscore."""
    return f" {short(name)}"


def short(text: str, most: int = 52) -> str:
    """`text` on one line, with its middle cut out if it would push the plot off the page."""
    text = printable(text)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"


def _tick(value: float, _: object) -> str:
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e12 and value == int(value) else f"{value:.8g}"
