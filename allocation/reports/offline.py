"""The report as one HTML file."""

from base64 import b64encode
from collections.abc import Collection
from hashlib import sha256
from importlib.resources import files

from allocation.reports import markup
from allocation.reports.sections import committee, report_sections
from allocation.reports.stored import Report
from allocation.reports.withholding import report_without, singling_attributes, with_notice

NAME = "Fairness report"


def render(report: Report, title: str = NAME, *, naming: Collection[str] = ()) -> str:
    """A page that holds its own styles and scripts, and whose policy forbids it to load anything else.

    It is made to be passed on, so it withholds the attributes that are `naming` people, and any that single them out.
    """
    static = files("allocation") / "static" / "allocation"
    styles = [(static / name).read_text("utf-8") for name in ("app.css", "report.css")]
    scripts = [
        path.read_text("utf-8") for path in (files("plotly") / "package_data/plotly.min.js", static / "charts.js")
    ]
    digests = " ".join(f"'sha256-{b64encode(sha256(script.encode()).digest()).decode()}'" for script in scripts)

    withheld = {*naming, *singling_attributes(report)}
    report = report_without(report, withheld)
    sections = with_notice(report_sections(report), withheld)
    if len(report["committees"]) > 1:
        sections.insert(-1, committee.lookup(report))
    return (
        markup.environment()
        .get_template("offline.html")
        .render(
            title=title,
            subtitle="" if title == NAME else NAME,
            policy=f"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src {digests}",
            styles="\n".join(styles),
            scripts=scripts,
            body=markup.render(sections, markup.Medium("file")),
        )
    )
