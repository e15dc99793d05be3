from django.urls import path
from drf_spectacular.views import SpectacularAPIView
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.routers import SimpleRouter

from allocation.api import (
    activity,
    candidates,
    committees,
    downloads,
    imports,
    jobs,
    organisation,
    placements,
    quotas,
    rounds,
    rules,
    runs,
    schema,
    seeds,
    versions,
)

app_name = "api"

router = SimpleRouter(use_regex_path=False)
# An id may hold slashes, so `<id>/open/` has to be tried before `<id>/`.
router.routes = sorted(router.routes, key=lambda route: route.name == "{basename}-detail")

ROUND = "rounds/<int:round_id>"
router.register("rounds", rounds.RoundViewSet, "round")
router.register(f"{ROUND}/imports", imports.ImportViewSet, "import")
router.register(f"{ROUND}/previews", imports.PreviewViewSet, "preview")
router.register(f"{ROUND}/candidates", candidates.CandidateViewSet, "candidate")
router.register(f"{ROUND}/groups", candidates.GroupViewSet, "group")
router.register(f"{ROUND}/committees", committees.CommitteeViewSet, "committee")
router.register(f"{ROUND}/quotas", quotas.QuotaViewSet, "quota")
router.register(f"{ROUND}/caps", rules.CapViewSet, "cap")
router.register(f"{ROUND}/rules", rules.RuleViewSet, "rule")
router.register(f"{ROUND}/pins", quotas.PinViewSet, "pin")
router.register(f"{ROUND}/placements", placements.PlacementViewSet, "placement")
router.register(f"{ROUND}/moves", placements.MoveViewSet, "move")
router.register(f"{ROUND}/events", activity.EventViewSet, "event")
router.register(f"{ROUND}/versions", versions.VersionViewSet, "version")
router.register(f"{ROUND}/runs", runs.RoundRunViewSet, "round-run")
router.register("rounds", seeds.SeedViewSet, "seed")
router.register("runs", runs.RunViewSet, "run")
router.register("jobs", jobs.JobViewSet, "job")
router.register("members", organisation.MemberViewSet, "member")
router.register("invitations", organisation.InvitationViewSet, "invitation")
router.register("tokens", organisation.TokenViewSet, "token")

own_organisation = organisation.OrganisationViewSet.as_view({"get": "retrieve", "put": "update"})

urlpatterns = [
    path("schema/", SpectacularAPIView.as_view(content_negotiation_class=DefaultContentNegotiation), name="schema"),
    path("docs/", schema.Docs.as_view(), name="docs"),
    path("organisation/", own_organisation, name="organisation"),
    *downloads.routes(),
    *router.urls,
]
