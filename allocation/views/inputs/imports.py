"""The import pages: upload, preview, confirm."""

from collections.abc import Iterable
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from accounts.access import current_user
from allocation.files.options import TABLES, Mode, ReadOptions
from allocation.files.tables import SPECS, row_labels
from allocation.models import Import, Job, Round
from allocation.queries.import_losses import SeatsNotAgreed, describe_loss, previewed_removals, seats_of
from allocation.queries.rule_offers import offers_of
from allocation.services import imports
from allocation.services.errors import Refused
from allocation.store.rows import stored
from allocation.views.access import admin_action, admin_display, admin_page, refusals_on
from allocation.views.inputs.import_forms import ReadingForm, SeatsForm, UploadForm
from allocation.views.layout import done, paginate, render_step, submitted
from allocation.views.steps import stage_of

COLUMNS_A_PAGE = 150
"""A roster may have a column per committee, and Django takes 1,000 fields in a post."""


@admin_page
def upload(request: HttpRequest, round: Round) -> HttpResponse:
    form = UploadForm(submitted(request), request.FILES, round.words)
    if form.is_valid():
        with refusals_on(form):
            mode = form.cleaned_data["mode"] or Mode.ADD
            batch = imports.start_import(round=round, actor=current_user(request), sources=form.sources, mode=mode)
            return redirect("import_preview", round.pk, batch.pk)
    context = {
        "upload": form,
        "pending": round.imports.defer("preview").order_by("-pk")[:3],
        "has_rows": _has_rows(round, TABLES),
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
    form = ReadingForm(submitted(request), batch.preview, page, batch.mode if _has_rows(round, tables) else "")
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
        **_losses(batch),
    }
    return render_step(request, round, "roster", "imports/preview.html", context)


@admin_action
def replace_files(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    batch = get_object_or_404(round.imports, pk=pk)
    form = UploadForm(request.POST, request.FILES, round.words)
    if form.is_valid():
        imports.revise_import(batch=batch, actor=current_user(request), sources=form.sources)
    for errors in form.errors.values():
        messages.error(request, " ".join(map(str, errors)))
    return redirect("import_preview", round.pk, pk)


@admin_action
def discard(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    imports.discard_import(batch=get_object_or_404(round.imports, pk=pk))
    return done(request, "Discarded the files. The round has not changed.", "import_upload", round.pk)


@admin_display
def progress(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    """Wait for a confirmed import's job, then go on to the step that the round needs next."""
    job = get_object_or_404(round.jobs, kind=Job.Kind.IMPORT, pk=pk)
    if job.status != Job.Status.SUCCEEDED:
        context = {"job": job, "batch": round.imports.filter(job=job).first()}
        return render_step(request, round, "roster", "imports/progress.html", context)
    committees, words = round.committees.count(), round.words
    counts = f"{words.count_candidates(round.candidate_count)} and {words.count_committees(committees)}"
    messages.success(request, f"Imported. The round has {counts}.")
    if committees and round.candidate_count and (offers_of(round) or (round.attributes and not stage_of(round).rules)):
        return redirect("quotas", round.pk)
    return redirect("allocate" if committees and round.candidate_count else "round", round.pk)


def _act(request: HttpRequest, batch: Import, form: ReadingForm, seen: int) -> HttpResponse:
    actor = current_user(request)
    # The controls are numbered by the preview that they were drawn for.
    if request.POST.get("preview") != str(seen) or not form.is_valid():
        raise Refused(imports.REPLACED)
    # The page that asks about seats has none of the controls.
    asked = "seats" in request.POST
    if "confirm" in request.POST and (asked or not form.has_changed()):
        try:
            job = imports.confirm_import(batch=batch, actor=actor, preview=seen, seats=SeatsForm(request.POST).agreed())
        except SeatsNotAgreed:
            context = {"batch": batch, "again": asked, **_losses(batch)}
            return render_step(request, batch.round, "roster", "imports/seats.html", context)
        return redirect("import_progress", batch.round_id, job.pk)
    if asked:
        imports.revise_import(batch=batch, actor=actor, mode=Mode.ADD)
    else:
        options = form.options(ReadOptions.from_json(batch.options))
        imports.revise_import(batch=batch, actor=actor, options=options, mode=form.cleaned_data.get("mode") or None)
    return redirect("import_preview", batch.round_id, batch.pk)


def _has_rows(round: Round, tables: Iterable[str]) -> bool:
    return any(stored(round, SPECS[table]).exists() for table in tables)


def _losses(batch: Import) -> dict[str, Any]:
    round, removed = batch.round, previewed_removals(batch)
    seats, leaving = seats_of(round, removed), set(removed["committees"])
    published = round.committees.filter(published=True).defer("supply") if leaving else ()
    return {
        "seats": seats,
        "loss": describe_loss(round, removed, seats),
        "irremovable": next((committee for committee in published if committee.folded in leaving), None),
    }


def _by_table(round: Round, preview: dict[str, Any], tables: dict[str, Any], form: ReadingForm) -> dict[str, Any]:
    labels = round.table_labels
    totals = [(label, preview.get("totals", {}).get(table, 0)) for table, label in row_labels(round.words).items()]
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
        "totals": totals,
        "changes": changes,
        "removed": sum(table["removed"] for table in changes),
    }
