"""Sections as HTML. The site, its print view and the offline file differ only in the Medium that they pass."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal
from urllib.parse import urlencode

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from allocation.reports.blocks import Link, Numeric, Section, Switch

PRINTED_OPTIONS = 8
"""Paper gets this many pages of any one list, and a note of what is left out."""


@dataclass(frozen=True)
class Medium:
    """A `page` draws the option of each switch that `query` picks, a `file` holds them all, `print` lays them out."""

    kind: Literal["page", "print", "file"]
    query: Sequence[tuple[str, str]] = ()
    """Pairs, since a name can come more than once."""
    url: Callable[[Link], str | None] = lambda link: None
    buttons: Sequence[tuple[str, str]] = ()
    """The label and address of each button of a suggestion. They submit the page's form with the id `suggestion`."""

    def href(self, link: Link) -> str | None:
        return f"#{link.query['id']}" if link.page == "section" else self.url(link)

    def chosen(self, switch: Switch) -> int:
        """The first option, unless the query names another that exists."""
        options = {str(position): position for position in range(len(switch.options))}
        return options.get(dict(self.query).get(switch.name, ""), 0)

    def query_without(self, switch: Switch) -> str:
        return urlencode([(name, value) for name, value in self.query if name != switch.name])


def render(sections: Sequence[Section], medium: Medium) -> Markup:
    """Safe to put in a page as it is: every text in the sections is escaped."""
    return Markup(environment().get_template("sections.html").render(sections=sections, medium=medium))


@cache
def environment() -> Environment:
    jinja = Environment(
        loader=PackageLoader("allocation.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    jinja.globals["PRINTED_OPTIONS"] = PRINTED_OPTIONS
    jinja.filters["kind"] = lambda block: type(block).__name__
    jinja.filters["number"] = lambda value: f"{value:,}" if isinstance(value, int) else value
    jinja.tests["numeric"] = lambda heading: isinstance(heading, Numeric)
    jinja.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    return jinja
