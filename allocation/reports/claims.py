"""What a run may claim: why it ended, and which allocations its bound is about. For the report and the command."""

from allocation.engine.model import Ending

ENDINGS = {
    Ending.PROVED: "The search ran to its end, and proved that no allocation under the same rules is better.",
    Ending.COMPLETED: "The algorithm ran to its end.",
    Ending.TIME_LIMIT: "The time limit ended the search.",
    Ending.STOPPED: "The run was stopped on request, before its end.",
    Ending.CRASHED: "The solver crashed before the search was over.",
    Ending.KILLED: "The solver was killed before the search was over, as can happen when memory runs out.",
    Ending.UNRECORDED: "The search ended early, at its time limit or by a fault of the solver: which was not recorded.",
}


def ending_text(ended: Ending, time_limit: str = "time limit") -> str:
    """Why the run ended and, if that was early, what to do about it. `time_limit` is what the reader calls that."""
    if not ended.early:
        return ENDINGS[ended]
    if ended is Ending.TIME_LIMIT:
        return f"{ENDINGS[ended]} A higher {time_limit} may improve the result."
    return f"{ENDINGS[ended]} Its answer until then was checked and kept. Running it again may improve the result."
