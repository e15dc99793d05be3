from allocation.models.activity import Event, Transfer
from allocation.models.candidates import Candidate, Choice, Group, Pin
from allocation.models.committees import Cap, Committee, Placement, Quota
from allocation.models.imports import Import, Upload
from allocation.models.jobs import Job, Worker
from allocation.models.rounds import Round
from allocation.models.runs import Run, RunPlacement, Snapshot
from allocation.models.versions import Version
from allocation.models.withheld import WithheldAttribute

__all__ = [
    "Candidate",
    "Cap",
    "Choice",
    "Committee",
    "Event",
    "Group",
    "Import",
    "Job",
    "Pin",
    "Placement",
    "Quota",
    "Round",
    "Run",
    "RunPlacement",
    "Snapshot",
    "Transfer",
    "Upload",
    "Version",
    "WithheldAttribute",
    "Worker",
]
