"""The routes of a round's first two steps, below rounds/<round_id>/."""

from django.urls import path

from allocation.views import committees, imports, input_files, pins, quotas, roster

urlpatterns = [
    path("import/", imports.upload, name="import_upload"),
    path("import/<int:pk>/", imports.preview, name="import_preview"),
    path("import/<int:pk>/files/", imports.replace_files, name="import_files"),
    path("import/<int:pk>/discard/", imports.discard, name="import_discard"),
    path("import/jobs/<int:pk>/", imports.progress, name="import_progress"),
    path("inputs/<str:filename>", input_files.inputs, name="input_file"),
    path("roster/", roster.people, name="roster"),
    path("roster/groups/", roster.groups, name="groups"),
    path("roster/add/", roster.add, name="candidate_add"),
    path("roster/<int:pk>/edit/", roster.edit, name="candidate_edit"),
    path("roster/<int:pk>/remove/", roster.remove, name="candidate_remove"),
    path("committees/", committees.index, name="committees"),
    path("committees/supply/", committees.supply, name="supply"),
    path("committees/add/", committees.add, name="committee_add"),
    path("committees/<int:pk>/edit/", committees.edit, name="committee_edit"),
    path("committees/<int:pk>/remove/", committees.remove, name="committee_remove"),
    path("quotas/", quotas.index, name="quotas"),
    path("quotas/add/", quotas.edit, name="quota_add"),
    path("quotas/clear/", quotas.clear, name="quotas_clear"),
    path("quotas/<int:pk>/edit/", quotas.edit, name="quota_edit"),
    path("quotas/<int:pk>/remove/", quotas.remove, name="quota_remove"),
    path("pins/", pins.index, name="pins"),
    path("pins/<int:pk>/remove/", pins.remove, name="pin_remove"),
]
