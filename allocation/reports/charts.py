"""Plotly figures as plain JSON.

Rows and columns stand at positions 0, 1, 2 and carry their names as tick labels, so that an id such as 007 stays text
and two equal names stay apart. No tooltip is a template. Colours are variables of report.css, looked up by charts.js.
`layout.meta` tells that script how a plot adapts to the room that it has.
"""

from collections.abc import Sequence
from html import escape
from typing import Any, NamedTuple

from allocation.reports.blocks import Plot

ROW_HEIGHT = 24
LONGEST_LABEL = 40
LONGEST_COLUMN_LABEL = 24
LETTER_WIDTH = 6.4
NARROWEST_CELL, WIDEST_CELL = 21, 130
MANY_COLUMNS = 24

AT_MIN, AT_MAX, OUTSIDE = 2, 3, 4
"""Heat map values. Anything from 0 to 1 is a shade of the neutral scale."""


class Series(NamedTuple):
    """`colour` names a variable of report.css. None in `values` leaves a gap."""

    colour: str
    values: Sequence[float | None]
    texts: Sequence[str] = ()
    hatched: bool = False


def inert(text: str) -> str:
    """Text in which Plotly finds no tag, entity or template."""
    return escape(text, quote=False).replace("%{", "&#37;{")


def bars(series: Series, *, width: float = 0.62, start: Sequence[float] | None = None) -> Plot:
    marker: Plot = {"color": _colour(series.colour)}
    if series.hatched:
        marker["pattern"] = {"shape": "/", "size": 6, "fgcolor": _colour("hatch"), "bgcolor": marker["color"]}
    trace = {"type": "bar", "orientation": "h", "x": list(series.values), "width": width, "marker": marker}
    if series.texts:
        trace |= {"text": _inert(series.texts), "textposition": "outside", "cliponaxis": False, "constraintext": "none"}
    return trace if start is None else trace | {"base": list(start)}


def marks(series: Series, symbol: str, size: int = 10) -> Plot:
    """Plotly draws an open symbol in the marker's colour, and a line symbol in that of its outline."""
    colour = _colour(series.colour)
    marker = {"symbol": symbol, "size": size, "color": colour, "line": {"width": 2, "color": colour}}
    return {"type": "scatter", "mode": "markers", "x": list(series.values), "marker": marker, "cliponaxis": False}


def notes(values: Sequence[float], texts: Sequence[str]) -> Plot:
    """Text to the right of a value in each row."""
    return {
        "type": "scatter",
        "mode": "text",
        "x": list(values),
        "text": [f"\N{EN SPACE}{inert(text)}" for text in texts],
        "textposition": "middle right",
        "cliponaxis": False,
    }


def rows(
    labels: Sequence[str],
    traces: Sequence[Plot],
    tips: Sequence[Sequence[str]],
    *,
    title: str,
    shares: bool = False,
    room_for_notes: bool = False,
    beside: tuple[str, Plot] | None = None,
) -> Plot:
    """One row per label, with the traces laid over each other and one tooltip, given in lines, for the whole row.

    `beside` is the title and trace of a second panel, which has a scale of its own.
    """
    data = [{**trace, "hoverinfo": "skip"} for trace in traces]
    data[0] |= {"hoverinfo": "text", "hovertext": [_tip(lines) for lines in tips]}
    row_height = ROW_HEIGHT if len(labels) > 8 else ROW_HEIGHT * 3 // 2
    layout: Plot = _layout(height=row_height * len(labels) + 56) | {
        "barmode": "overlay",
        "hovermode": "y",
        "xaxis": _value_axis(title, traces, shares=shares),
        "yaxis": _row_axis(labels),
    }
    if room_for_notes:
        layout["xaxis"]["range"][1] *= 1.22
    if beside:
        title, trace = beside
        data.append({**trace, "xaxis": "x2", "hoverinfo": "text", "hovertext": data[0]["hovertext"]})
        layout["xaxis"]["domain"] = [0, 0.69]
        layout["xaxis2"] = _value_axis(title, [trace]) | {"domain": [0.74, 1], "anchor": "y"}
    return {"data": data, "layout": layout}


def stacked(series: Sequence[Series]) -> list[Plot]:
    """Bars end to end, each with its text inside where that fits."""
    traces = []
    start = [0.0] * len(series[0].values)
    for part in series:
        trace = bars(part._replace(texts=()), width=0.84, start=start)
        trace["marker"]["line"] = {"color": _colour("gap"), "width": 1}
        if part.texts:
            trace |= {
                "text": _inert(part.texts),
                "textfont": {"size": 11},
                "textposition": "inside",
                "insidetextanchor": "middle",
                "textangle": 0,
            }
        traces.append(trace)
        start = [round(end + (value or 0), 4) for end, value in zip(start, part.values, strict=True)]
    return traces


def strip(series: Sequence[Series], tips: Sequence[Sequence[str]]) -> Plot:
    """One bar of shares that needs no axis."""
    plot = rows([""], stacked(series), tips, title="", shares=True)
    plot["layout"] |= {"height": 52, "margin": {"l": 0, "r": 0, "t": 0, "b": 0}}
    for axis in ("xaxis", "yaxis"):
        plot["layout"][axis] |= {"visible": False, "automargin": False}
    return plot


def heat_map(
    labels: Sequence[str],
    columns: Sequence[str],
    values: Sequence[Sequence[float]],
    texts: Sequence[Sequence[str]],
    tips: Sequence[Sequence[Sequence[str]]],
) -> Plot:
    stops = [(0, "heat-low"), (1, "heat-high"), (AT_MIN, "at-min"), (AT_MAX, "at-max"), (OUTSIDE, "outside")]
    trace = {
        "type": "heatmap",
        "z": values,
        "zmin": 0,
        "zmax": OUTSIDE,
        "colorscale": [[value / OUTSIDE, _colour(colour)] for value, colour in stops],
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
        "text": [_inert(row) for row in texts],
        "texttemplate": "%{text}",
        "textfont": {"size": 11, "color": _colour("ink")},
        "hoverinfo": "text",
        "hovertext": [[_tip(lines) for lines in row] for row in tips],
    }
    crowded = len(columns) > MANY_COLUMNS
    headings = [_shorten(column, LONGEST_COLUMN_LABEL) for column in columns]
    names = [_shorten(label, LONGEST_COLUMN_LABEL if crowded else LONGEST_LABEL) for label in labels]
    heading_width, name_width = (round(LETTER_WIDTH * max(map(len, texts))) + 12 for texts in (headings, names))
    layout = _layout(height=max(ROW_HEIGHT * len(labels), 72) + 36) | {
        "xaxis": _name_axis(headings) | {"side": "top", "tickangle": 0},
        "yaxis": _row_axis(names),
        "meta": {
            "minWidth": min(name_width, 150) + NARROWEST_CELL * len(columns) + 48,
            "maxWidth": name_width + max(WIDEST_CELL, heading_width) * len(columns) + 48,
            "slantBelow": name_width + heading_width * len(columns) + 48,
            "slant": -60 if crowded else -45,
            "headingWidth": heading_width,
        },
    }
    if crowded:
        trace["textfont"] = {"size": 10, "color": _colour("ink")}
    return {"data": [trace], "layout": layout}


def steps(values: Sequence[int], tips: Sequence[Sequence[str]], *, title: str, across: str) -> Plot:
    """A count after each of a series of events, starting from nothing."""
    trace = {
        "type": "scatter",
        "mode": "lines",
        "y": [0, *values],
        "line": {"shape": "hv", "color": _colour("main"), "width": 2},
        "fill": "tozeroy",
        "fillcolor": _colour("room"),
        "hoverinfo": "text",
        "hovertext": ["", *map(_tip, tips)],
    }
    axes = {
        "xaxis": _value_axis(across, [{"x": [len(values)]}]) | {"side": "bottom", "showgrid": False},
        "yaxis": _value_axis(title, [{"x": values}]) | {"side": "left"},
    }
    return {"data": [trace], "layout": _layout(height=260) | axes | {"hovermode": "x"}}


def _layout(height: int) -> dict[str, Any]:
    return {
        "height": height,
        "margin": {"l": 4, "r": 44, "t": 4, "b": 4},
        "minreducedheight": 24,
        "showlegend": False,
        "dragmode": False,
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "font": {"family": "var(--sans)", "size": 12, "color": _colour("ink")},
        "uniformtext": {"minsize": 9, "mode": "hide"},
        "hoverlabel": {
            "align": "left",
            "bgcolor": _colour("gap"),
            "bordercolor": _colour("hatch"),
            "font": {"family": "var(--sans)", "color": _colour("ink")},
        },
    }


def _value_axis(title: str, traces: Sequence[Plot], *, shares: bool = False) -> dict[str, Any]:
    ends = (
        (value or 0) + start
        for trace in traces
        for value, start in zip(trace["x"], trace.get("base") or [0] * len(trace["x"]), strict=True)
    )
    largest = max(ends, default=0) or 1
    axis = {
        "title": {"text": inert(title), "standoff": 6, "font": {"size": 12, "color": _colour("muted")}},
        "side": "top",
        "range": [0, min(1.002, largest * 1.05) if shares else largest * 1.02],
        "tickformat": ".0%" if shares else ",d",
        "tickfont": {"size": 11, "color": _colour("muted")},
        "tickangle": 0,
        "gridcolor": _colour("grid"),
        "zeroline": False,
        "fixedrange": True,
        "automargin": True,
    }
    # Plotly would otherwise put ticks between whole numbers, and round their labels.
    return axis | {"dtick": max(1, round(largest / 3))} if largest < 12 and not shares else axis


def _name_axis(labels: Sequence[str]) -> dict[str, Any]:
    return {
        "tickvals": list(range(len(labels))),
        "ticktext": _inert(labels),
        "ticks": "",
        "ticklabelstandoff": 9,
        "showgrid": False,
        "zeroline": False,
        "fixedrange": True,
        "automargin": True,
    }


def _row_axis(labels: Sequence[str]) -> dict[str, Any]:
    return _name_axis([_shorten(label, LONGEST_LABEL) for label in labels]) | {"range": [len(labels) - 0.5, -0.5]}


def _shorten(text: str, longest: int) -> str:
    """Keep the last word where it is short, since names often differ only in a number or an id at their end."""
    if len(text) <= longest:
        return text
    last = text[text.rfind(" ") :]
    tail = last if 1 < len(last) <= longest // 2 else text[-(longest // 4) :]
    return f"{text[: longest - len(tail) - 1].rstrip()}…{tail}"


def _tip(lines: Sequence[str]) -> str:
    heading, *rest = (inert(_shorten(line, 2 * LONGEST_LABEL)) for line in lines)
    return "<br>".join([f"<b>{heading}</b>", *rest])


def _inert(texts: Sequence[str]) -> list[str]:
    return [inert(text) for text in texts]


def _colour(name: str) -> str:
    return f"var(--chart-{name})"
