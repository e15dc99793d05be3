"""The organisation's members and invitations, for its administrators."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from accounts import forms, services
from accounts.access import SignedInRequest, admin_required
from accounts.links import invitation_url
from accounts.models import MemberRole


@admin_required
def members(request: SignedInRequest) -> HttpResponse:
    organisation = request.user.organisation
    form, link = forms.InvitationForm(request.POST or None), None
    if form.is_valid():
        _, secret = services.invite(actor=request.user, **form.cleaned_data)
        form, link = forms.InvitationForm(), invitation_url(request, secret)
    context = {
        "members": services.members(organisation),
        "can_step_down": services.members(organisation).filter(role=MemberRole.ADMIN).count() > 1,
        "invitations": services.open_invitations().filter(organisation=organisation),
        "form": form,
        "link": link,
        "days": services.INVITATION_DAYS,
    }
    return render(request, "accounts/members.html", context)


@admin_required
def rename_organisation(request: SignedInRequest) -> HttpResponse:
    form = forms.OrganisationForm(request.POST or None, initial={"name": request.user.organisation.name})
    if form.is_valid():
        try:
            services.rename_organisation(actor=request.user, name=form.cleaned_data["name"])
        except ValidationError as refusal:
            form.add_error("name", ValidationError(refusal.messages))
        else:
            return redirect("accounts:members")
    return render(request, "accounts/organisation.html", {"form": form})


@require_POST
@admin_required
def change_role(request: SignedInRequest, pk: int) -> HttpResponse:
    member = get_object_or_404(services.members(request.user.organisation), pk=pk)
    try:
        services.change_role(actor=request.user, member=member, role=request.POST.get("role", ""))
    except ValidationError as refusal:
        messages.error(request, refusal.messages[0])
        return redirect("accounts:members")
    messages.success(request, f"{member.username} is now {'an administrator' if member.is_admin else 'a viewer'}.")
    return redirect("accounts:profile" if member == request.user else "accounts:members")


@admin_required
def remove_member(request: SignedInRequest, pk: int) -> HttpResponse:
    member = get_object_or_404(services.members(request.user.organisation), pk=pk)
    if request.method != "POST":
        context = {
            "question": f"Remove {member.username}?",
            "consequences": [
                "They are signed out at once, and their API tokens and invitations stop working.",
                "Their username stays in the activity log, and cannot be used again.",
            ],
            "action": "Remove",
            "back": reverse("accounts:members"),
        }
        return render(request, "confirm.html", context)
    try:
        services.remove_member(actor=request.user, member=member)
    except ValidationError as refusal:
        messages.error(request, refusal.messages[0])
    else:
        messages.success(request, f"{member.username} is removed.")
    return redirect("accounts:members")


@require_POST
@admin_required
def withdraw_invitation(request: SignedInRequest, pk: int) -> HttpResponse:
    invitation = get_object_or_404(request.user.organisation.invitations, pk=pk)
    services.withdraw_invitation(actor=request.user, invitation=invitation)
    messages.success(request, "The link no longer works.")
    return redirect("accounts:members")
