"""Line charts as small SVG files."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure

# Okabe and Ito's palette, with a marker for each line so that colour is never the only difference.
STYLES = (
    ("#E69F00", "v-", 5),
    ("#56B4E9", "^-", 5),
    ("#009E73", "s-", 5),
    ("#D55E00", "x--", 10),
    ("#000000", ".-", 5),
)
FIGURES = Path("docs/figures")


def plot(
    path: Path, xs: Sequence[float], lines: Mapping[str, Sequence[float]], x_title: str, y_title: str, *, log_y: bool
) -> None:
    figure = Figure(figsize=(4.8, 3.2), layout="constrained")
    axes = figure.subplots()
    for (name, ys), (colour, style, size) in zip(lines.items(), STYLES, strict=False):
        axes.plot(xs, ys, style, label=name, color=colour, markersize=size, linewidth=1.2)
    axes.set(xlabel=x_title, ylabel=y_title, xscale="log", yscale="log" if log_y else "linear")
    axes.set_xticks(xs, [f"{x:g}" for x in xs])
    axes.yaxis.set_major_formatter("{x:,g}")
    axes.minorticks_off()
    axes.grid(axis="y", color="#E5E5E5")
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=len(lines), frameon=False, fontsize="small", columnspacing=1)
    path.parent.mkdir(parents=True, exist_ok=True)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "fairalloc"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})
