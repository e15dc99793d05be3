"""The report as one HTML file."""

from base64 import b64encode
from hashlib import sha256
from importlib.resources import files

from allocation.reports import markup
from allocation.reports.sections import committee, report_sections
from allocation.reports.stored import Report

NAME = "Fairness report"


def render(report: Report, title: str = NAME) -> str:
    """A page that holds its own styles and scripts, and whose policy forbids it to load anything else."""
    static = files("allocation") / "static" / "allocation"
    styles = [(static / name).read_text("utf-8") for name in ("app.css", "report.css")]
    scripts = [
        path.read_text("utf-8") for path in (files("plotly") / "package_data/plotly.min.js", static / "charts.js")
    ]
    digests = " ".join(f"'sha256-{b64encode(sha256(script.encode()).digest()).decode()}'" for script in scripts)

    sections = report_sections(report)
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
