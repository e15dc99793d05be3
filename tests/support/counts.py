"""Every count of the current allocation, from every place that gives it."""

import csv
import io
import zipfile
from collections import Counter

from django.urls import reverse
from python_calamine import CalamineWorkbook

from allocation.services.runs import current_review
from tests.support.rounds import drain


def assert_counts_agree(client, round):
    """The report, the roster, Publish, the downloads and the API. Returns the counts of people."""

    def get(name, *args, **query):
        response = client.get(reverse(name, args=[round.pk, *args], query=query))
        assert response.status_code == 200
        return response

    def api(name):
        return get(f"api:{name}-list", page_size=1000).json()["results"]

    def table(data):
        return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))

    def listed(page, **query):
        """What the page says that it found, which must be what it lists."""
        found = get(page, **query).context["page"]
        assert len(list(found.paginator.object_list)) == found.paginator.count
        return found.paginator.count

    def same(**counts):
        assert all(count == next(iter(counts.values())) for count in counts.values()), counts

    review = drain(current_review(round=round))
    run, report = (client.get(reverse(f"api:run-{part}", args=[review.pk])).json() for part in ("detail", "report"))
    everyone, publish = report["everyone"], get("publish").context
    people = [person for person in api("candidate") if not person["withdrawn"]]
    committees = [committee for committee in api("committee") if committee["state"] != "cancelled"]
    assignments, outcomes = (table(get(f"api:round-{name}.csv").content) for name in ("assignments", "outcomes"))
    with zipfile.ZipFile(io.BytesIO(get("api:round-canvas.zip").content)) as archive:
        canvas = [table(archive.read(name)) for name in archive.namelist()]
    book = CalamineWorkbook.from_filelike(io.BytesIO(get("api:round-results.xlsx").content))
    summary = dict(book.get_sheet_by_name("Summary").to_python())
    silent = {person["id"] for person in people if person["choices"] == []}
    seats = [row for row in assignments if row["committee"]]

    same(
        report=everyone["people"],
        report_list=listed("review_people"),
        round=get("api:round-detail").json()["candidate_count"],
        api=len(people),
        roster=listed("roster") - listed("roster", show="withdrawn"),
        assignments=len({row["id"] for row in assignments}),
        workbook=summary["Students"],
    )
    # The report counts apart everyone who made no choice. The others count apart those of them without a seat.
    seated_without_choosing = sum(person["choices"] == [] and bool(person["committees"]) for person in people)
    same(
        report=everyone["placed"] + seated_without_choosing,
        report_list=listed("review_people", outcome="placed") + seated_without_choosing,
        api=sum(person["outcome"] == "placed" for person in people),
        roster=listed("roster", show="placed"),
        publish=publish["placed"],
        assignments=len({row["id"] for row in seats}),
        canvas=len(canvas[0]),
        workbook=summary["Students placed"],
    )
    same(
        report=everyone["people"] - everyone["no_choice"] - everyone["placed"],
        report_list=listed("review_people", outcome="unplaced"),
        api=sum(person["outcome"] == "unplaced" for person in people),
        roster=listed("roster", show="unplaced"),
        publish=publish["unplaced"],
        workbook=summary["Students unplaced"] - summary["Unplaced who made no choice"],
    )
    same(
        report=everyone["no_choice"] - seated_without_choosing,
        report_list=listed("review_people", outcome="no-choice") - seated_without_choosing,
        api=sum(person["outcome"] == "no-choices" for person in people),
        roster=listed("roster", show="no-choices"),
        publish=publish["without_choices"],
        assignments=sum(
            row["reason"] == "Has no choices on the roster."
            or (row["id"] in silent and row["reason"].startswith("Pinned"))
            for row in assignments
        ),
        workbook=summary["Unplaced who made no choice"],
    )
    same(
        report=report["totals"]["placed"],
        run=run["placed"],
        api=len(api("placement")),
        publish=publish["tally"].seats,
        assignments=len(seats),
        canvas=sum(map(len, canvas)),
        workbook=summary["Places filled"],
        workbook_rows=len(book.get_sheet_by_name("Members").to_python()) - 1,
    )
    same(
        report=report["totals"]["formed"],
        run=run["formed"],
        api=sum(committee["state"] == "formed" for committee in committees),
        publish=publish["tally"].formed,
        outcomes=sum(row["formed"] == "yes" for row in outcomes),
        workbook=summary["Courses formed"],
    )
    same(
        report=report["totals"]["rank_sum"],
        run=run["rank_sum"],
        api=sum(seat["rank"] or 0 for seat in api("placement")),
        assignments=sum(int(row["rank"] or 0) for row in seats),
    )
    members = Counter(row["committee"] for row in seats)
    same(
        report={row["id"]: row["size"] for row in report["committees"]},
        api={row["id"]: row["size"] for row in committees},
        outcomes={row["id"]: int(row["size"]) for row in outcomes},
        assignments={row["id"]: members[row["id"]] for row in outcomes},
    )
    # A published committee's report also counts a member who no longer applies.
    open_to_change = [row for row in round.committees.exclude(state="cancelled") if not (row.published or row.flag)]
    applicants = {row["id"]: row["applicants"] for row in report["committees"]}
    for row in open_to_change:
        same(
            report=applicants[row.code],
            report_list=listed("review_people", applied=row.code),
            api=next(committee["applicants"] for committee in committees if committee["id"] == row.code),
            roster=listed("roster", applied=row.pk),
        )
    shown = set(round.attributes) - round.tying_attributes
    same(
        report={(g["attribute"], g["value"]): g["people"] for g in report["groups"] if g["value"] and g["people"]},
        api={(g["attribute"], g["value"]): g["size"] for g in api("group") if g["size"] and g["attribute"] in shown},
        people=Counter((name, value) for p in people for name in shown for value in p["attributes"].get(name, ())),
    )
    return Counter(person["outcome"] for person in people)
