"""Ways in: signing in, joining by a link and resetting a password."""

from typing import Any

from axes.utils import reset as forget_failed_sign_ins
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth import views as auth_views
from django.contrib.auth.decorators import login_not_required
from django.contrib.messages.views import SuccessMessageMixin
from django.core.cache import cache
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy
from django.views.decorators.debug import sensitive_post_parameters

from accounts import access, forms, keys, services
from accounts.models import User

SECONDS_BETWEEN_RESET_MAILS = 300


class SignIn(auth_views.LoginView):
    template_name = "accounts/login.html"
    form_class = forms.SignInForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs, nobody_yet=not User.objects.exists())


@login_not_required
@sensitive_post_parameters()
def join(request: HttpRequest, secret: str) -> HttpResponse:
    invitation = services.find_invitation(secret)
    if invitation is None:
        return render(request, "accounts/link_expired.html", {"days": services.INVITATION_DAYS}, status=404)
    form = forms.JoinForm(request.POST or None, invitation=invitation)
    if form.is_valid():
        try:
            user = services.accept_invitation(
                invitation=invitation,
                username=form.cleaned_data["username"],
                password=form.cleaned_data["password1"],
                email=form.cleaned_data["email"],
                organisation_name=form.cleaned_data.get("organisation_name", ""),
            )
        except ValidationError as refusal:
            form.add_error(None, ValidationError(refusal.messages))
        else:
            login(request, user, backend="django.contrib.auth.backends.ModelBackend")
            return redirect(settings.LOGIN_REDIRECT_URL)
    return render(request, "accounts/join.html", {"form": form, "invitation": invitation})


class RequestReset(auth_views.PasswordResetView):
    """Answers the same whether or not the address is known. Without mail, it says how to reset by command."""

    template_name = "accounts/password_reset.html"
    email_template_name = "accounts/password_reset_mail.txt"
    subject_template_name = "accounts/password_reset_subject.txt"
    success_url = reverse_lazy("accounts:login")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs, mail_enabled=settings.MAIL_ENABLED)

    def form_valid(self, form: Any) -> HttpResponse:
        if not settings.MAIL_ENABLED:
            return self.form_invalid(form)
        messages.success(self.request, "If an account has that address, a link is on its way. It works for two hours.")
        address = keys.digest(access.fold(form.cleaned_data["email"]))
        if not cache.add(f"reset-mail:{address}", True, SECONDS_BETWEEN_RESET_MAILS):
            return redirect(self.get_success_url())
        # Never the request's Host header, which the sender chooses.
        self.extra_email_context = {"site_url": settings.PUBLIC_URL}
        return super().form_valid(form)


class ConfirmReset(SuccessMessageMixin, auth_views.PasswordResetConfirmView):
    template_name = "accounts/password_reset_confirm.html"
    form_class = forms.SetPasswordForm
    success_url = reverse_lazy("accounts:login")
    success_message = "Your password is set. Sign in with it."

    def form_valid(self, form: Any) -> HttpResponse:
        forget_failed_sign_ins(username=access.fold(form.user.username))
        return super().form_valid(form)
