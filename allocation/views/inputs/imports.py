"""The import pages: upload, preview, confirm."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST, require_safe

from accounts.access import current_user
from allocation.files.options import TABLES, ReadOptions
from allocation.models import Import, Job, Round
from allocation.services import imports
from allocation.services.errors import Refused
from allocation.views.access import admin_page, refusals_on
from allocation.views.inputs.import_forms import ReadingForm, UploadForm, table_labels
from allocation.views.layout import paginate, render_step, submitted

COLUMNS_A_PAGE = 150
"""A roster may have a column per committee, and Django takes 1,000 fields in a post."""


@admin_page
def upload(request: HttpRequest, round: Round) -> HttpResponse:
    form = UploadForm(submitted(request), request.FILES, round.words)
    if form.is_valid():
        with refusals_on(form):
            batch = imports.start_import(round=round, actor=current_user(request), sources=form.sources)
            return redirect("import_preview", round.pk, batch.pk)
    context = {
        "upload": form,
        "tables": table_labels(round.words).items(),
        "pending": round.imports.defer("preview", "inputs").order_by("-pk")[:3],
        "replaces": round.candidates.exists() or round.committees.exists(),
    }
    return render_step(request, round, "roster", "imports/upload.html", context)


@admin_page
def preview(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    """The preview and its buttons. A changed control is always read again first, so nothing unseen is saved."""
    batch = round.imports.filter(pk=pk).first()
    if batch is None:
        response = render_step(request, round, "roster", "imports/gone.html", {"reason": imports.GONE})
        response.status_code = 404
        return response
    if batch.job and batch.job.kind == Job.Kind.IMPORT and not batch.job.finished:
        return redirect("import_progress", round.pk, batch.job.pk)
    if batch.preview is None:
        return render_step(request, round, "roster", "imports/progress.html", {"job": batch.job, "batch": batch})

    tables = {table: batch.preview["tables"][table] for table in TABLES if table in batch.preview["tables"]}
    columns = [(table, column) for table, found in tables.items() for column in found["columns"]]
    page = paginate(request, columns, COLUMNS_A_PAGE)
    form = ReadingForm(submitted(request), batch.preview, page)
    if request.method == "POST":
        return _act(request, batch, form, seen=batch.preview["job"])
    context = {
        "batch": batch,
        "preview": batch.preview,
        "faults": form.faults,
        "form": form,
        "page": page,
        "upload": UploadForm(None, None, round.words),
        **_by_table(round, batch.preview, tables, form),
    }
    return render_step(request, round, "roster", "imports/preview.html", context)


@admin_page
@require_POST
def replace_files(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    batch = get_object_or_404(round.imports, pk=pk)
    form = UploadForm(request.POST, request.FILES, round.words)
    if form.is_valid():
        imports.revise_import(batch=batch, actor=current_user(request), sources=form.sources)
    for errors in form.errors.values():
        messages.error(request, " ".join(map(str, errors)))
    return redirect("import_preview", round.pk, pk)


@admin_page
@require_POST
def discard(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    imports.discard_import(batch=get_object_or_404(round.imports, pk=pk))
    messages.success(request, "Discarded the files. The round has not changed.")
    return redirect("import_upload", round.pk)


@admin_page
@require_safe
def progress(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    """Wait for a confirmed import's job, then go on to the step that the round needs next."""
    job = get_object_or_404(round.jobs, kind=Job.Kind.IMPORT, pk=pk)
    if job.status != Job.Status.SUCCEEDED:
        context = {"job": job, "batch": round.imports.filter(job=job).first()}
        return render_step(request, round, "roster", "imports/progress.html", context)
    committees, words = round.committees.count(), round.words
    counts = f"{words.count_candidates(round.candidate_count)} and {words.count_committees(committees)}"
    messages.success(request, f"Imported. The round has {counts}.")
    if committees and round.attributes and not round.quotas.exists():
        return redirect("quotas", round.pk)
    return redirect("allocate" if committees and round.candidate_count else "round", round.pk)


def _act(request: HttpRequest, batch: Import, form: ReadingForm, seen: int) -> HttpResponse:
    actor = current_user(request)
    # The controls are numbered by the preview that they were drawn for.
    if request.POST.get("preview") != str(seen) or not form.is_valid():
        raise Refused(imports.REPLACED)
    if "confirm" in request.POST and not form.has_changed():
        job = imports.confirm_import(batch=batch, actor=actor, preview=seen)
        return redirect("import_progress", batch.round_id, job.pk)
    imports.revise_import(batch=batch, actor=actor, options=form.options(ReadOptions.from_json(batch.options)))
    return redirect("import_preview", batch.round_id, batch.pk)


def _by_table(round: Round, preview: dict[str, Any], tables: dict[str, Any], form: ReadingForm) -> dict[str, Any]:
    labels = table_labels(round.words)
    changes = [
        {"label": labels[table], **found}
        for table in TABLES
        if (found := preview.get("changes", {}).get(table)) and (found["rows"] or table in tables)
    ]
    return {
        "tables": [
            {**found, "label": labels[table], "controls": [c for c in form.columns if c.table == table]}
            for table, found in tables.items()
        ],
        "changes": changes,
        "removed": sum(table["removed"] for table in changes),
    }
