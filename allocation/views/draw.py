"""The lottery's seed: where it comes from, and fixing it from a public source."""

import shlex

from django import forms
from django.http import HttpRequest, HttpResponse

from accounts.access import current_user
from allocation.engine.lottery import seed_from
from allocation.models import Round
from allocation.queries.public_seed import SeedSource, seed_origin, standing_source
from allocation.services import public_seed
from allocation.views.access import admin_action, refusals_on, round_display
from allocation.views.layout import done, render_step


class SourceForm(forms.Form):
    source = forms.CharField(
        label="The public source",
        max_length=public_seed.MAX_LENGTH,
        widget=forms.Textarea({"rows": 2}),
        help_text="Something that nobody can know or sway yet, and exactly how it will be written, as another spelling "
        "gives another seed. For example: “The six main numbers of the national lottery on 14 March, ascending, with "
        "spaces between them”.",
    )


class ValueForm(forms.Form):
    value = forms.CharField(
        label="What the source gave",
        max_length=public_seed.MAX_LENGTH,
        widget=forms.TextInput({"autocomplete": "off"}),
        help_text="Written exactly as you announced.",
    )


@round_display
def overview(request: HttpRequest, round: Round) -> HttpResponse:
    return _page(request, round)


@admin_action
def announce(request: HttpRequest, round: Round) -> HttpResponse:
    form = SourceForm(request.POST)
    if form.is_valid():
        with refusals_on(form):
            public_seed.announce_source(round=round, actor=current_user(request), **form.cleaned_data)
            advice = f"Now tell the {round.words.candidates}, before its value is known."
            return done(request, f"The source is on record. {advice}", "draw", round.pk)
    return _page(request, round, source_form=form)


@admin_action
def enter(request: HttpRequest, round: Round) -> HttpResponse:
    form = ValueForm(request.POST)
    if form.is_valid():
        # A refusal becomes a message: if the source has been withdrawn, the page no longer has this form.
        public_seed.enter_value(round=round, actor=current_user(request), **form.cleaned_data)
        return done(request, "The seed is fixed. It applies from the next run or opening.", "draw", round.pk)
    return _page(request, round, value_form=form)


@admin_action
def withdraw(request: HttpRequest, round: Round) -> HttpResponse:
    public_seed.withdraw_source(round=round, actor=current_user(request))
    return done(request, "The source is withdrawn.", "draw", round.pk)


def seed_warning(round: Round, *seeds: int) -> str:
    """For seats drawn with these seeds, unless the round has no public source or it is what gave them."""
    source = standing_source(round)
    if source is None or set(seeds) == {source.seed}:
        return ""
    if source.entered_at is None:
        return "These seats were drawn with a provisional seed: the public source’s value is still to be entered."
    not_drawn = "not all drawn" if source.seed in seeds else "not drawn"
    return f"These seats were {not_drawn} with seed {source.seed}, which the public source gave."


def _page(request: HttpRequest, round: Round, **posted: forms.Form) -> HttpResponse:
    origin = seed_origin(round)
    context = {"origin": origin, "command": _command(origin.source)}
    blank = {"source_form": SourceForm(), "value_form": ValueForm()}
    return render_step(request, round, "", "rounds/draw.html", {**context, **blank, **posted})


def _command(source: SeedSource | None) -> str:
    """Nothing until there is a value, or once an erasure has taken it."""
    if source is None or seed_from(source.value) != source.seed:
        return ""
    return f"echo $((0x$(printf %s {shlex.quote(source.value)} | sha256sum | cut -c1-12)))"
