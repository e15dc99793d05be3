"""The pages' routes: rounds and jobs here, and a module for each further topic."""

from django.urls import URLPattern, URLResolver, include, path

from allocation.views import input_files, jobs, rounds

round_patterns: list[URLPattern | URLResolver] = [
    path("", rounds.resume, name="round"),
    path("settings/", rounds.settings, name="round_settings"),
    path("delete/", rounds.delete, name="round_delete"),
    path("jobs/<int:pk>/", jobs.status, name="job_status"),
    path("jobs/<int:pk>/retry/", jobs.retry, name="job_retry"),
    path("jobs/<int:pk>/cancel/", jobs.cancel, name="job_cancel"),
    path("jobs/<int:pk>/stop/", jobs.stop, name="job_stop"),
    path("", include("allocation.views.input_urls")),
]

urlpatterns = [
    path("", rounds.index, name="rounds"),
    path("rounds/new/", rounds.create, name="round_create"),
    path("rounds/<int:round_id>/", include(round_patterns)),
    path("templates/<str:filename>", input_files.template, name="template"),
    path("", include("allocation.views.live.urls")),
    path("", include("allocation.views.review.urls")),
]
