"""A form that was left open while its row changed saves only what its user changed.

The page carries what each field first showed. A post is compared with that, to tell what the user changed, and so is
the row as it stands, to tell what others did. Build the form and save it inside one `saving`.
"""

import json
import re
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from typing import Any, NamedTuple, TypeVar

from django import forms
from django.contrib import messages
from django.db.models import Model, Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.text import capfirst

from allocation.files.log import listing
from allocation.models import Round
from allocation.services.errors import Refused
from allocation.store.locking import locked
from allocation.views.layout import done

M = TypeVar("M", bound=Model)

SHOWN = "first_shown"
"""The hidden input: a JSON object of [the input's name, its text] by the field's key."""


class Update(NamedTuple):
    """What was done to a field elsewhere. `typed` is None unless the user changed it too, to something else."""

    label: str
    was: str
    now: str
    typed: str | None


class MergingForm(forms.BaseForm):
    """Its initial values are the row as it stands. Its template includes fragments/merge.html.

    A field that both changed makes it invalid. Shown again, it starts from the row as it stands, with what the user
    changed on top, so the next post goes through. A post without the hidden input sets every field.
    """

    gone = False
    """Set it when the row has been removed. The form then keeps every field, to be posted as a new row."""
    gone_error = "This was removed while you had it open, so nothing was saved. Save again to add it as a new one."

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.elsewhere: list[Update] = []
        self._untouched: set[str] = set()

    def key(self, name: str) -> str:
        """What a field is about, where its name may come to mean something else."""
        return name

    @property
    def shown(self) -> str:
        """For the hidden input."""
        return json.dumps({self.key(name): [name, self._current(name)] for name in self.fields})

    @property
    def clashes(self) -> bool:
        return any(change.typed is not None for change in self.elsewhere)

    def edits(self) -> dict[str, Any]:
        """The cleaned data of the fields that the user changed."""
        return {name: value for name, value in self.cleaned_data.items() if name not in self._untouched}

    def full_clean(self) -> None:
        clashing = self._merge() if self.is_bound and SHOWN in self.data else []
        super().full_clean()
        if self.gone:
            self.add_error(None, self.gone_error)
        elif self.clashes:
            self.add_error(
                None,
                "Nothing was saved, because something that you changed was also changed elsewhere while you had this "
                "open. What you typed is still below. Save again to use it, or cancel to keep the other change.",
            )
            for name in clashing:
                self.add_error(name, "This was also changed elsewhere.")

    def done(self, request: HttpRequest, message: str, to: str, *args: int) -> HttpResponse:
        """As `layout.done`, and tells of the changes that others made meanwhile."""
        response = done(request, message, to, *args)
        if self.elsewhere:
            labels = listing([change.label for change in self.elsewhere])
            messages.info(request, f"Changed elsewhere while you had the form open, and kept: {labels}.")
        return response

    def _merge(self) -> list[str]:
        """Make the data the row as it stands with the user's changes on top, and return the fields that clash."""
        posted, shown, clashing = self.data, _parse(self.data[SHOWN]), []
        merged = {}
        for name, field in self.fields.items():
            now = self._current(name)
            # An attribute that is new since then had no input, and its name may have been another's.
            posted_as, was = shown.pop(self.key(name), ("", now))
            typed = _typed(field, posted, posted_as, was)
            touched = not _same(field, typed, was)
            merged[name] = typed if touched or self.gone else now
            if not touched:
                self._untouched.add(name)
            if not self.gone and not _same(field, was, now) and not _same(field, typed, now):
                mine = _readable(field, typed) if touched else None
                self.elsewhere.append(Update(str(self[name].label), _readable(field, was), _readable(field, now), mine))
                clashing += [name] if touched else []
        for key, (posted_as, was) in shown.items():
            if not _same(forms.CharField(), typed := posted.get(posted_as, was), was):
                self.elsewhere.append(Update(capfirst(key) or "", was, "No longer there, so it cannot be saved", typed))
        self.data = merged
        return clashing

    def _current(self, name: str) -> str:
        """The field's initial value, as a browser would post it."""
        field = self.fields[name]
        value = field.prepare_value(self.get_initial_for_field(field, name))
        if isinstance(field, forms.BooleanField):
            return "on" if value else ""
        if isinstance(field, forms.DateTimeField):
            value = field.widget.format_value(value)
        return "" if value is None else str(value)


def saving(request: HttpRequest, round: Round) -> AbstractContextManager[Any]:
    """Holds the round's lock for a post, and none for a look at the form."""
    return locked(round) if request.method == "POST" else nullcontext()


def edited_row(request: HttpRequest, rows: QuerySet[M], pk: int, identity: Mapping[str, str]) -> M | None:
    """The row that a form is about, or None if it was removed while the form was open. Otherwise 404.

    An import can put an equal row in its place. `identity` has the fields that tell it, each with its column.
    """
    if row := rows.filter(pk=pk).first():
        return row
    if SHOWN not in request.POST:
        raise Http404
    shown = {key: text for key, (_, text) in _parse(request.POST[SHOWN]).items()}
    for key, column in identity.items():
        text = shown.get(key, "")
        rows = rows.filter(Q((column, text)) if text else Q((column, "")) | Q((column, None)))
    return rows.first()


def _parse(hidden: str) -> dict[str, tuple[str, str]]:
    try:
        shown = {key: (name, text) for key, (name, text) in json.loads(hidden).items()}
        # This fails on anything but text, and on half a surrogate pair.
        if shown and b"\0" not in "".join(key + name + text for key, (name, text) in shown.items()).encode():
            return shown
    except (ValueError, TypeError, AttributeError, RecursionError):
        pass
    raise Refused("The form arrived damaged, so nothing was saved. Load the page again.")


def _typed(field: forms.Field, posted: Mapping[str, Any], name: str, was: str) -> str:
    # A browser posts neither a disabled input nor a box without a tick.
    if isinstance(field, forms.BooleanField) and name:
        return "on" if field.widget.value_from_datadict(posted, {}, name) else ""
    return was if field.disabled else posted.get(name, was)


def _same(field: forms.Field, one: str, other: str) -> bool:
    """A browser rewrites the line breaks of a text area, and drops those of any other input."""
    ignored = "\r" if isinstance(field.widget, forms.Textarea) else "[\r\n]"
    return re.sub(ignored, "", one).strip() == re.sub(ignored, "", other).strip()


def _readable(field: forms.Field, text: str) -> str:
    if isinstance(field, forms.BooleanField):
        return "Ticked" if text else "Not ticked"
    if isinstance(field, forms.DateTimeField):
        return text.replace("T", " ")
    return dict(getattr(field, "choices", ())).get(text, text)
