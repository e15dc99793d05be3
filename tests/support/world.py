"""A round in which every page has something to show and something to leak, and the address of each route in it."""

import re

from django.urls import URLResolver, get_resolver, reverse

from accounts import services as accounts
from allocation.engine.model import Group
from allocation.files.findings import Source
from allocation.queries import downloads, input_files
from allocation.services import imports
from allocation.services.arrivals import open_committees
from allocation.services.caps import set_bound
from allocation.services.editing import person_of, remove_committee, update_candidate
from allocation.services.jobs import cancel_job
from allocation.services.repairs import propose_repair
from allocation.services.restores import restore_version
from allocation.services.runs import current_review, start_run
from allocation.services.suggestions import apply_suggestion, try_suggestion
from allocation.services.withdrawals import withdraw_candidate
from tests.support.rounds import allocate, candidate, committee, csv_round, drain

MARKUP = "<q x=y>"
PERSONAL = "personal"
"""In every person's id, name and address, in the reasons given about them, in the answers that name them, and in
the supervisor's name."""
PRIVATE = "private"
"""In the names of the round, its committees and its groups."""

ASKS = "Who would you rather not work with?"
NAMED = f"{PERSONAL} {MARKUP}"
SUPERVISOR = f"Dr {NAMED}"
CAPS = f"attribute,value,max_members,max_each\nsupervisor,{SUPERVISOR},20,\nperiod,*,,1"
ROSTER = f"id,name,email,area,{ASKS},clash,choices\n" + "\n".join(
    f"{PERSONAL}{n},{NAMED},{PERSONAL}{n}@example.edu,{PRIVATE} {n % 2} {MARKUP},"
    f"{NAMED * (n % 2 == 0)},{PERSONAL}1,{choices}"
    for n, choices in enumerate(["A", "A", "B", "B", "C", "C", "A", "B;A", "C;D"])
)
COMMITTEES = "id,name,min_size,max_size,supervisor,period\n" + "\n".join(
    f"{code},{PRIVATE} {code} {MARKUP},{sizes},{SUPERVISOR},{PRIVATE} {MARKUP}"
    for code, sizes in zip("ABCDZ", ("2,2", "2,4", "3,3", "1,3", ","), strict=True)
)
QUOTAS = f"""
    committee,attribute,value,min
    *,area,*,1
    A,{ASKS},{NAMED},1
    C,{ASKS},*,3
    D,clash,{PERSONAL}1,2
"""

FILENAMES = {
    "review_download": [*downloads.FILES, *downloads.EXTRA_FILES, *downloads.REPORT_FILE],
    "run_download": [*downloads.FILES, *downloads.EXTRA_FILES, *downloads.REPORT_FILE],
    "input_file": input_files.FILES,
}


def routes(resolver=None, namespace="", arguments=()):
    """Each route's name and the names of its arguments. One that serves several files counts once for each."""
    for entry in (resolver or get_resolver()).url_patterns:
        own = (*arguments, *entry.pattern.regex.groupindex)
        if isinstance(entry, URLResolver):
            yield from routes(entry, f"{entry.namespace}:" if entry.namespace else namespace, own)
        elif entry.name in FILENAMES:
            yield from ((f"{entry.name}/{filename}", own) for filename in FILENAMES[entry.name])
        else:
            yield f"{namespace}{entry.name}", own


ROUTES = dict(routes())


class World:
    """A needs a repair, B is formed, C did not form and D has not opened. But for B's, each reason names someone.
    Z is removed, which keeps a version.

    `rows` has the row that an address is about, by how the route's name starts.
    """

    def __init__(self, admin, viewer):
        pins = f"id,committee,rule\n{PERSONAL}6,B,bar"
        round = csv_round(admin, ROSTER, COMMITTEES, QUOTAS, pins, CAPS, problem="diverse", name=f"{PRIVATE} {MARKUP}")
        remove_committee(committee=committee(round, "Z"), actor=admin)
        open_committees(round=round, actor=admin, committees=list(round.committees.exclude(code="D")))
        drain(round)
        self.leaver = round.candidates.get(placements__committee__code="A", groups__attribute=ASKS)
        withdraw_candidate(candidate=self.leaver, actor=admin, reason=NAMED)
        self.repair = propose_repair(committee=committee(round, "A"), actor=admin)
        files = {"roster": Source(f"{MARKUP}.csv", f"{ROSTER}\n{PERSONAL}9,,,,,,{MARKUP}".encode())}
        self.batch = imports.start_import(round=round, actor=admin, sources=files)
        self.failed_import = imports.import_now(round=round, actor=admin, sources=files)
        self.admin, self.round, self.run = admin, round, drain(start_run(round=round, actor=admin))
        self.trial = try_suggestion(run=self.run, committee="C", actor=admin)
        self.review = drain(current_review(round=round))
        version = round.versions.first()
        going_back = restore_version(version=version, actor=admin)
        cancel_job(job=going_back)
        person = candidate(round, f"{PERSONAL}7")
        self.rows = {
            "import_progress": self.failed_import,
            "import": self.batch,
            "preview": self.batch,
            "candidate": person,
            "committee": committee(round, "A"),
            "quota": round.quotas.get(committee__code="A"),
            "cap": round.caps.first(),
            "pin": candidate(round, f"{PERSONAL}6").pins.get(),
            "event": round.events.get(action="candidate.withdraw"),
            "version_progress": going_back,
            "version": version,
            "run": self.run,
            "job": self.run.job,
            "member": viewer,
            "invitation": accounts.invite(actor=admin, role="viewer", note=f"{PRIVATE} {MARKUP}")[0],
            "token": accounts.create_token(user=admin, name=f"{PRIVATE} {MARKUP}")[0],
        }

    def url(self, route, row=None, round=None):
        """`row` and `round` take the place of the usual ones."""
        name, _, filename = route.partition("/")
        subject = name.rpartition(":")[2]
        row = row or next((row for start, row in self.rows.items() if re.match(start, subject)), None)
        values = {
            "round_id": (round or self.round).pk,
            "pk": getattr(row, "pk", None),
            "id": getattr(row, "code", None),
            "filename": filename or "roster.csv",
            **dict.fromkeys(("secret", "uidb64", "token"), "unknown"),
        }
        return reverse(name, kwargs={argument: values[argument] for argument in ROUTES[route]})


SECRET = "confidence"
"""In every value of the committees' attributes and of the ties, none of which looks like a person."""


class WorldOfRules(World):
    """A and B are over their cap and D can never form. A suggestion has raised the cap of C. One team is split."""

    def __init__(self, admin, vocabulary):
        people = zip("AAAABBBCCDDC", "00001122--33", "0-1-0-10-0--", strict=True)
        roster = "id,team,feud,year,choices\n" + "\n".join(
            f"s{n},{SECRET}{team},{SECRET}{feud},{n % 2},{choice}".replace(f"{SECRET}-", "")
            for n, (choice, team, feud) in enumerate(people)
        )
        committees = f"id,supervisor\nA,{SECRET}a\nB,{SECRET}a\nC,{SECRET}c\nD,{SECRET}d"
        caps = f"attribute,value,max_members\nsupervisor,*,9\nsupervisor,{SECRET}c,0\nsupervisor,{SECRET}d,0"
        rules = {"together": "team", "apart": "feud", "priority": "year", "vocabulary": vocabulary}
        round = allocate(
            csv_round(admin, roster, committees, "committee,attribute,value,max\n*,year,*,9", None, caps, **rules),
            admin,
        )
        self.admin, self.round, self.run = admin, round, drain(start_run(round=round, actor=admin))
        self.trial = try_suggestion(run=self.run, committee="C", actor=admin)
        apply_suggestion(run=self.run, committee="C", actor=admin)
        set_bound(round=round, actor=admin, attribute="supervisor", value=f"{SECRET}a", bound="max_members", to=2)
        person = candidate(round, "s9")
        moved = person_of(person)._replace(groups=(Group("team", f"{SECRET}0"),))
        update_candidate(candidate=person, actor=admin, person=moved)
        self.review = drain(current_review(round=round))
        assert {job.status for job in round.jobs.all()} == {"succeeded"}
        self.rows = {"committee": committee(round, "A"), "run": self.run, "job": self.run.job}
