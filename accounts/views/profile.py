"""One's own account: address, password and API tokens. Viewers have these too."""

from django.contrib import messages
from django.contrib.auth import views as auth_views
from django.contrib.messages.views import SuccessMessageMixin
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse_lazy
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from accounts import forms, services
from accounts.access import SignedInRequest
from accounts.links import absolute_url


@sensitive_post_parameters()
def profile(request: SignedInRequest) -> HttpResponse:
    form = forms.EmailForm(request.POST or None, user=request.user)
    if form.is_valid():
        services.change_email(user=request.user, email=form.cleaned_data["email"])
        messages.success(request, "Your address is saved.")
        return redirect("accounts:profile")
    return render(request, "accounts/profile.html", {"form": form})


class ChangePassword(SuccessMessageMixin, auth_views.PasswordChangeView):
    template_name = "accounts/password_change.html"
    form_class = forms.PasswordChangeForm
    success_url = reverse_lazy("accounts:profile")
    success_message = "Your password is changed, and you are signed out everywhere else."


def tokens(request: SignedInRequest) -> HttpResponse:
    form, secret = forms.TokenForm(request.POST or None), None
    if form.is_valid():
        # Shown in this response and not after a redirect, so that the secret is never stored, even in the session.
        _, secret = services.create_token(user=request.user, name=form.cleaned_data["name"])
        form = forms.TokenForm()
    context = {"form": form, "secret": secret, "tokens": request.user.tokens.all(), "site": absolute_url(request, "")}
    return render(request, "accounts/tokens.html", context)


@require_POST
def revoke_token(request: SignedInRequest, pk: int) -> HttpResponse:
    services.revoke_token(token=get_object_or_404(request.user.tokens, pk=pk))
    messages.success(request, "The token no longer works.")
    return redirect("accounts:tokens")
