from django.urls import URLPattern, URLResolver, include, path

from allocation.views.live import activity, allocate, board, candidate, committee, committee_actions, moves, publish

committee_patterns = [
    path("", committee.overview, name="committee"),
    path("waiting-list/", committee.waiting_list, name="committee_waiting"),
    path("open/", committee_actions.open_now, name="committee_open"),
    path("schedule/", committee_actions.schedule, name="committee_schedule"),
    path("suggestion/", committee_actions.apply_suggestion, name="committee_suggestion"),
    path("repair/", committee_actions.apply_repair, name="committee_repair"),
    path("publish/", committee_actions.publish, name="committee_publish"),
    path("unpublish/", committee_actions.unpublish, name="committee_unpublish"),
    path("cancel/", committee_actions.cancel, name="committee_cancel"),
    path("restore/", committee_actions.restore, name="committee_restore"),
]

candidate_patterns = [
    path("", candidate.overview, name="candidate"),
    path("move/", moves.move, name="candidate_move"),
    path("withdraw/", candidate.withdraw, name="candidate_withdraw"),
    path("restore/", candidate.restore, name="candidate_restore"),
    path("erase/", candidate.erase, name="candidate_erase"),
]

round_patterns: list[URLPattern | URLResolver] = [
    path("allocate/", allocate.allocate, name="allocate"),
    path("board/", board.board, name="board"),
    path("board/open/", board.open_committees, name="board_open"),
    path("board/add/", board.add_committee, name="board_add"),
    path("board/what-if/", board.what_if, name="board_what_if"),
    path("close/", board.close, name="round_close"),
    path("reopen/", board.reopen, name="round_reopen"),
    path("publish/", publish.overview, name="publish"),
    path("publish/all/", publish.publish, name="round_publish"),
    path("unpublish/", publish.unpublish, name="round_unpublish"),
    path("activity/", activity.log, name="activity"),
    path("activity/<int:pk>/", activity.event, name="event"),
    path("erase/", candidate.erase_by_id, name="erase"),
    path("committees/<int:pk>/", include(committee_patterns)),
    path("candidates/<int:pk>/", include(candidate_patterns)),
]

urlpatterns = [path("rounds/<int:round_id>/", include(round_patterns))]
