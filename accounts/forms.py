from typing import Any

from django import forms
from django.contrib.auth import forms as auth_forms
from django.core.exceptions import ValidationError

from accounts.models import ApiToken, Invitation, MemberRole, User

PASSWORD_HELP = "At least 10 characters. A few unrelated words work well."
EMAIL_HELP = "Optional. Used only to reset your password."


class SignInForm(auth_forms.AuthenticationForm):
    error_messages = {
        **auth_forms.AuthenticationForm.error_messages,
        "invalid_login": "That username and password do not match.",
    }


class JoinForm(auth_forms.UserCreationForm):
    organisation_name = forms.CharField(
        label="Your organisation", max_length=200, help_text="A university, a faculty or an agency, for example."
    )
    field_order = ["organisation_name"]

    class Meta:
        model = User
        fields = ["username", "email"]
        field_classes = {"username": auth_forms.UsernameField}
        labels = {"email": "E-mail address"}
        help_texts = {"username": "Letters, digits and @ . + - _", "email": EMAIL_HELP}

    def __init__(self, *args: Any, invitation: Invitation, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["password1"].help_text = PASSWORD_HELP
        self.fields["password2"].help_text = ""
        if invitation.is_setup:
            self.fields["organisation_name"].initial = invitation.organisation.name
            self.fields["username"].widget.attrs.pop("autofocus", None)
        else:
            del self.fields["organisation_name"]


class SetPasswordForm(auth_forms.SetPasswordForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["new_password1"].help_text = PASSWORD_HELP
        self.fields["new_password2"].help_text = ""


class PasswordChangeForm(SetPasswordForm, auth_forms.PasswordChangeForm):
    pass


class EmailForm(forms.Form):
    """Asks for the password, because whoever sets the address can then reset the password."""

    email = forms.EmailField(label="E-mail address", required=False, max_length=254, help_text=EMAIL_HELP)
    password = forms.CharField(
        label="Your password", strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"})
    )

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["email"].initial = user.email
        self.user = user

    def clean_password(self) -> str:
        if not self.user.check_password(self.cleaned_data["password"]):
            raise ValidationError("That is not your password.")
        return self.cleaned_data["password"]


class OrganisationForm(forms.Form):
    name = forms.CharField(max_length=200)


class InvitationForm(forms.Form):
    role = forms.ChoiceField(
        choices=[
            (MemberRole.VIEWER, "Viewer: sees rounds, reports and totals, but no person's details"),
            (MemberRole.ADMIN, "Administrator: sees and changes everything"),
        ],
        initial=MemberRole.VIEWER,
        widget=forms.RadioSelect,
    )
    note = forms.CharField(label="For whom", max_length=100, required=False, help_text="Optional, as a reminder.")


class TokenForm(forms.ModelForm):
    class Meta:
        model = ApiToken
        fields = ["name"]
        labels = {"name": "What it is for"}
