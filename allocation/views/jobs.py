"""A job's progress, and its buttons."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django_htmx.http import HttpResponseClientRefresh

from allocation.models import Job, Round
from allocation.queries import workers
from allocation.views.access import admin_action, go_back, round_display


@round_display
def status(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    """The fragment that fragments/job.html polls. Once the job has ended, the page reloads to show the outcome."""
    if "HX-Request" not in request.headers:
        get_object_or_404(round.jobs, pk=pk)
        return redirect("round", round.pk)
    job = round.jobs.filter(pk=pk, status__in=Job.UNFINISHED).first()
    if job is None:
        return HttpResponseClientRefresh()
    held_up = workers.why_work_waits(job.queue)
    context = {"job": job, "held_up": held_up, "no_worker": held_up == workers.NO_WORKER}
    return render(request, "fragments/job_progress.html", context)


@admin_action
def button(request: HttpRequest, round: Round, pk: int, service: Callable[..., None]) -> HttpResponse:
    service(job=get_object_or_404(round.jobs, pk=pk))
    return go_back(request, reverse("round", args=[round.pk]))
