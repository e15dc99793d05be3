"""The pages' routes. A row's routes lie under its collection, and their names start with its kind."""

from django.urls import URLPattern, URLResolver, include, path

from allocation.services.jobs import cancel_job, retry_job, stop_job
from allocation.views import draw, jobs, rounds
from allocation.views.inputs import committees, downloads, imports, pins, roster
from allocation.views.live import (
    activity,
    allocate,
    board,
    candidate,
    committee,
    committee_actions,
    moves,
    publish,
    versions,
)
from allocation.views.rules import page as rules
from allocation.views.rules import quotas

import_patterns = [
    path("", imports.upload, name="import_upload"),
    path("<int:pk>/", imports.preview, name="import_preview"),
    path("<int:pk>/files/", imports.replace_files, name="import_files"),
    path("<int:pk>/discard/", imports.discard, name="import_discard"),
    path("jobs/<int:pk>/", imports.progress, name="import_progress"),
]

candidate_patterns = [
    path("", roster.people, name="roster"),
    path("add/", roster.edit, name="candidate_add"),
    path("<int:pk>/", candidate.overview, name="candidate"),
    path("<int:pk>/edit/", roster.edit, name="candidate_edit"),
    path("<int:pk>/remove/", roster.remove, name="candidate_remove"),
    path("<int:pk>/move/", moves.move, name="candidate_move"),
    path("<int:pk>/withdraw/", candidate.withdraw, name="candidate_withdraw"),
    path("<int:pk>/restore/", candidate.restore, name="candidate_restore"),
    path("<int:pk>/erase/", candidate.erase, name="candidate_erase"),
]

committee_patterns = [
    path("", committees.index, name="committees"),
    path("add/", committees.edit, name="committee_add"),
    path("<int:pk>/", committee.overview, name="committee"),
    path("<int:pk>/edit/", committees.edit, name="committee_edit"),
    path("<int:pk>/remove/", committees.remove, name="committee_remove"),
    path("<int:pk>/waiting-list/", committee.waiting_list, name="committee_waiting"),
    path("<int:pk>/open/", committee_actions.open_now, name="committee_open"),
    path("<int:pk>/schedule/", committee_actions.schedule, name="committee_schedule"),
    path("<int:pk>/suggestion/", committee_actions.apply_suggestion, name="committee_suggestion"),
    path("<int:pk>/repair/", committee_actions.apply_repair, name="committee_repair"),
    path("<int:pk>/publish/", committee_actions.publish, name="committee_publish"),
    path("<int:pk>/unpublish/", committee_actions.unpublish, name="committee_unpublish"),
    path("<int:pk>/cancel/", committee_actions.cancel, name="committee_cancel"),
    path("<int:pk>/restore/", committee_actions.restore, name="committee_restore"),
]

quota_patterns = [
    path("", rules.index, name="quotas"),
    path("add/", quotas.edit, name="quota_add"),
    path("clear/", quotas.clear, name="quotas_clear"),
    path("<int:pk>/edit/", quotas.edit, name="quota_edit"),
    path("<int:pk>/remove/", quotas.remove, name="quota_remove"),
]

board_patterns = [
    path("", board.board, name="board"),
    path("open/", board.open_committees, name="board_open"),
    path("add/", board.add_committee, name="board_add"),
    path("what-if/", board.what_if, name="board_what_if"),
]

draw_patterns = [
    path("", draw.overview, name="draw"),
    path("announce/", draw.announce, name="draw_announce"),
    path("value/", draw.enter, name="draw_enter"),
    path("withdraw/", draw.withdraw, name="draw_withdraw"),
]

job_patterns = [
    path("<int:pk>/", jobs.status, name="job_status"),
    path("<int:pk>/retry/", jobs.button, {"service": retry_job}, name="job_retry"),
    path("<int:pk>/cancel/", jobs.button, {"service": cancel_job}, name="job_cancel"),
    path("<int:pk>/stop/", jobs.button, {"service": stop_job}, name="job_stop"),
]

round_patterns: list[URLPattern | URLResolver] = [
    path("", rounds.resume, name="round"),
    path("settings/", rounds.settings, name="round_settings"),
    path("delete/", rounds.delete, name="round_delete"),
    path("erase/", candidate.erase_by_id, name="erase"),
    path("import/", include(import_patterns)),
    path("inputs/<str:filename>", downloads.inputs, name="input_file"),
    path("candidates/", include(candidate_patterns)),
    path("groups/", roster.groups, name="groups"),
    path("committees/", include(committee_patterns)),
    path("quotas/", include(quota_patterns)),
    path("rules/edit/", rules.edit, name="rule_edit"),
    path("rules/remove/", rules.remove, name="rule_remove"),
    path("supply/", committees.supply, name="supply"),
    path("pins/", pins.index, name="pins"),
    path("pins/<int:pk>/remove/", pins.remove, name="pin_remove"),
    path("draw/", include(draw_patterns)),
    path("allocate/", allocate.allocate, name="allocate"),
    path("board/", include(board_patterns)),
    path("close/", board.close, name="round_close"),
    path("reopen/", board.reopen, name="round_reopen"),
    path("publish/", publish.overview, name="publish"),
    path("publish/all/", publish.publish, name="round_publish"),
    path("unpublish/", publish.unpublish, name="round_unpublish"),
    path("activity/", activity.log, name="activity"),
    path("activity/<int:pk>/", activity.event, name="event"),
    path("versions/<int:pk>/", versions.restore, name="version_restore"),
    path("versions/jobs/<int:pk>/", versions.progress, name="version_progress"),
    path("jobs/", include(job_patterns)),
]

urlpatterns = [
    path("", rounds.index, name="rounds"),
    path("rounds/new/", rounds.create, name="round_create"),
    path("rounds/<int:round_id>/", include(round_patterns)),
    path("templates/<str:filename>", downloads.template, name="template"),
    path("", include("allocation.views.review.urls")),
]
