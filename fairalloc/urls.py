from django.urls import include, path

urlpatterns = [
    path("accounts/", include("accounts.urls")),
    path("api/v1/", include("allocation.api.urls")),
    path("", include("allocation.urls")),
]
