import pytest
from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import PermissionDenied

from accounts.access import require_admin


def test_only_an_administrator_passes_the_check(rf, admin, viewer):
    request = rf.get("/")
    request.user = admin
    assert require_admin(request) == admin
    for user in (viewer, AnonymousUser()):
        request.user = user
        with pytest.raises(PermissionDenied):
            require_admin(request)
