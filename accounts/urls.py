from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import path

from accounts.views import entry, members, profile

app_name = "accounts"

urlpatterns = [
    path("login/", entry.SignIn.as_view(), name="login"),
    # Someone whose session has run out would otherwise be asked to sign in so as to sign out.
    path("logout/", login_not_required(LogoutView.as_view()), name="logout"),
    path("join/<slug:secret>/", entry.join, name="join"),
    path("reset/", entry.RequestReset.as_view(), name="password_reset"),
    path("reset/<uidb64>/<token>/", entry.ConfirmReset.as_view(), name="password_reset_confirm"),
    path("profile/", profile.profile, name="profile"),
    path("password/", profile.ChangePassword.as_view(), name="password_change"),
    path("tokens/", profile.tokens, name="tokens"),
    path("tokens/<int:pk>/revoke/", profile.revoke_token, name="token_revoke"),
    path("organisation/", members.rename_organisation, name="organisation"),
    path("members/", members.members, name="members"),
    path("members/<int:pk>/role/", members.change_role, name="member_role"),
    path("members/<int:pk>/remove/", members.remove_member, name="member_remove"),
    path("invitations/<int:pk>/withdraw/", members.withdraw_invitation, name="invitation_withdraw"),
]
