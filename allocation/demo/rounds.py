"""Four rounds with results, for a first look. The electives also have the aims side by side."""

from django.conf import settings

from accounts.models import Organisation
from allocation.demo import data as demo_data
from allocation.engine.model import Aim
from allocation.models import Round
from allocation.services.adoption import adopt_run
from allocation.services.arrivals import open_committees
from allocation.services.rounds import create_round
from allocation.services.runs import compare_aims, current_review, start_run
from allocation.store.locking import locked
from allocation.store.storing import save_inputs
from allocation.worker.dispatch import work

ELECTIVES = "Spring electives (synthetic demo)"
EXPERTS = "Expert panels (synthetic demo)"
PROJECTS = "Final-year projects (synthetic demo)"
ACTIVITY_DAY = "Activity day (synthetic demo)"
TIME_LIMIT = 3
LEFT_TO_OPEN = 4


def add_demo(organisation: Organisation) -> None:
    """Add the rounds, once: deleting them does not bring them back. Does its own jobs, as no worker runs yet."""
    added = settings.DATA_DIR / "demo-added"
    if added.exists():
        return
    allocated = {ACTIVITY_DAY: demo_data.activity_day, PROJECTS: demo_data.projects, ELECTIVES: demo_data.electives}
    for name, make in allocated.items():
        if round := _add(organisation, name, make()):
            start = compare_aims if name == ELECTIVES else start_run
            start(round=round, actor=None, time_limit=TIME_LIMIT)
            for run in round.runs.all():
                work(run.job.pk)
            adopt_run(run=round.runs.get(prefer=round.prefer), actor=None)
            work(current_review(round=round).job.pk)
    if round := _add(organisation, EXPERTS, demo_data.experts()):
        # A few stay planned, so that there is something to open.
        arrivals = open_committees(round=round, actor=None, committees=list(round.committees.all())[:-LEFT_TO_OPEN])
        work(arrivals[0].pk)
        work(start_run(round=round, actor=None, time_limit=TIME_LIMIT).job.pk)
        work(current_review(round=round).job.pk)
    added.touch()


def _add(organisation: Organisation, name: str, demo: demo_data.Demo) -> Round | None:
    if organisation.rounds.filter(name=name).exists():
        return None
    round = create_round(organisation=organisation, actor=None, name=name, prefer=Aim.WORST_OFF.value, **demo.settings)
    with locked(round):
        save_inputs(round, demo.inputs)
    return round
