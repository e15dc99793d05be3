from django.urls import URLPattern, include, path

from allocation.views.review import actions, aims, compare, people, report


def _report_pages(name: str) -> list[URLPattern]:
    return [
        path("", report.report, name=name),
        path("print/", report.print_view, name=f"{name}_print"),
        path("committee/", report.committee, name=f"{name}_committee"),
        path("people/", people.people, name=f"{name}_people"),
        path("downloads/<str:filename>", report.download, name=f"{name}_download"),
        path("suggestion/try/", actions.try_suggestion, name=f"{name}_try"),
        path("suggestion/apply/", actions.apply_suggestion, name=f"{name}_apply"),
    ]


urlpatterns = [
    path("rounds/<int:round_id>/review/", include(_report_pages("review"))),
    path("rounds/<int:round_id>/runs/<int:pk>/", include(_report_pages("run"))),
    path("rounds/<int:round_id>/runs/<int:pk>/adopt/", actions.adopt, name="run_adopt"),
    path("rounds/<int:round_id>/runs/<int:pk>/delete/", actions.delete, name="run_delete"),
    path("rounds/<int:round_id>/compare/", compare.compare, name="compare"),
    path("rounds/<int:round_id>/compare/algorithms/", compare.compare_algorithms, name="compare_algorithms"),
    path("rounds/<int:round_id>/compare/aims/", aims.side_by_side, name="compare_aims"),
]
