"""Finding a round's personal attributes as its inputs change, so that no page has to go through the roster."""

from collections import defaultdict
from collections.abc import Collection

from allocation.files.naming import name_people
from allocation.models import Job, Round
from allocation.reports.withholding import singles_out, text_without


def screen_attributes(round: Round) -> None:
    """Call it while the round is `locked`, once its groups have been counted.

    One that has named people stays withheld: they may be gone from the roster, but not from other people's answers or
    from earlier reports. One that singles people out is judged afresh for as long as it has values. So is one that
    ties people and has a quota: `Visibility` withholds any that ties people, but only a quota gets it into sentences.
    """
    verdicts = dict(round.withheld_attributes.values_list("attribute", "names_people"))
    settled = [attribute for attribute, names_people in verdicts.items() if names_people]
    sizes: dict[str, dict[str, int]] = defaultdict(dict)
    for attribute, value in round.quotas.exclude(value="").values_list("attribute", "value").order_by().distinct():
        if attribute not in settled:
            sizes[attribute][value] = 0
    groups = round.groups.exclude(attribute__in=settled)
    for attribute, value, size in groups.values_list("attribute", "value", "size"):
        sizes[attribute][value] = size or 1  # Someone who has withdrawn holds it.

    naming = name_people(sizes, round.candidates.order_by().values_list("code", "name", "email", "login"))
    tying = set(round.quotas.filter(attribute__in=round.tying_attributes).values_list("attribute", flat=True))
    for attribute, values in sizes.items():
        if attribute in naming or attribute in tying or (attribute not in verdicts and singles_out(values.values())):
            verdict = {"names_people": attribute in naming}
            round.withheld_attributes.update_or_create(attribute=attribute, defaults=verdict)
        elif attribute in verdicts and _harmless_now(round, attribute, values.values()):
            round.withheld_attributes.filter(attribute=attribute).delete()


def _harmless_now(round: Round, attribute: str, sizes: Collection[int]) -> bool:
    if not any(sizes) or singles_out(sizes):
        return False
    # A stored reason may give a value from when the attribute singled people out.
    results = round.jobs.filter(kind=Job.Kind.ARRIVAL).values_list("result", flat=True)
    reasons = {*round.committees.values_list("reason", flat=True), *(result.get("reason", "") for result in results)}
    return all(text_without(reason, [attribute]) == reason for reason in reasons)
