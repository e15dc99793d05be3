"""Pins and bars."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from accounts.access import current_user
from allocation.models import Pin, Round
from allocation.reports.advice import Concern
from allocation.services import editing
from allocation.views.access import admin_page, refusals_on
from allocation.views.inputs.forms import PinForm
from allocation.views.inputs.warnings import warning_summary
from allocation.views.layout import confirm, done, paginate, render_step, return_url, submitted


@admin_page
def index(request: HttpRequest, round: Round) -> HttpResponse:
    """The list, and the form that adds a pin or replaces a pair's. A link can fill in the form."""
    form = PinForm(submitted(request), round, initial={"rule": Pin.Rule.PIN.value} | request.GET.dict())
    if form.is_valid():
        with refusals_on(form):
            reason = form.cleaned_data["reason"]
            pin = editing.save_pin(round=round, actor=current_user(request), row=form.row(), reason=reason)
            return done(request, f"Saved the {pin.rule} for {pin.candidate} and {pin.committee}.", "pins", round.pk)
    pins = Pin.objects.filter(committee__round=round).select_related("candidate", "committee").order_by("-pk")
    context = {
        "form": form,
        "page": paginate(request, pins.defer("committee__supply")),
        **warning_summary(round, current_user(request), Concern.PINS),
    }
    return render_step(request, round, "committees", "committees/pins.html", context)


@admin_page
def remove(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    pin = get_object_or_404(Pin, committee__round=round, pk=pk)
    back = return_url(request, reverse("pins", args=[round.pk]))
    if request.method == "POST":
        editing.remove_pin(pin=pin, actor=current_user(request))
        return done(request, f"Removed the {pin.rule}.", back)
    return confirm(
        request,
        round,
        f"Remove this {pin.rule}?",
        f"The next run decides about {pin.candidate} and {pin.committee} by their choices alone. Nobody is moved now.",
        action="Remove",
        back=back,
    )
