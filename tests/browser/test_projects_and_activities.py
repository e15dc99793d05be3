"""A projects round and an activity day, from a registrar's own spreadsheets to published. The data is synthetic."""

import random
from collections import Counter

import pytest
from playwright.sync_api import expect

from allocation.files.write.spreadsheets import to_csv
from tests.browser.walking import adopt_and_publish, downloaded_rows, go_to_step, inspect, see, start_round, use

pytestmark = pytest.mark.processes

NAMES = [
    f"{given} {family}" for given in ("Adi", "Bo", "Dara", "Eden") for family in ("Ash", "Elm", "Fir", "Oak", "Yew")
]
ORDINALS = "first", "second", "third", "fourth"


def address(name):
    return f"{name.replace(' ', '.').lower()}@example.edu"


def import_files(page, **tables):
    for table, rows in tables.items():
        file = {"name": f"{table} (final).csv", "mimeType": "text/csv", "buffer": to_csv(rows)}
        page.locator(f"[type=file][name={table}]").set_input_files(file)
    use(page, "button", "Preview")
    inspect(page, "as they will be saved")
    use(page, "button", "Import")


def test_a_projects_round_keeps_supervisors_loads_and_pairs(registrar):
    page, draw = registrar, random.Random(1)
    topics = [
        f"{method} {subject}"
        for method in ("Mapping", "Modelling")
        for subject in ["rain", "tides", "wind", "ice", "dust", "fog"]
    ]
    supervisors = {topic: f"Dr {'UVWXYZ'[n // 2]}" for n, topic in enumerate(topics)}
    projects = [["Project code", "Project title", "Supervisor", "Max students"]]
    projects += [[f"P{n}", topic, supervisors[topic], 3] for n, topic in enumerate(topics, 1)]
    projects.append(["P13", "Counting sand", "Dr Z", 3])
    pairs = list(zip(NAMES[0:8:2], NAMES[1:8:2], strict=True))
    partners = {one: other for pair in pairs for one, other in (pair, pair[::-1])} | {NAMES[8]: NAMES[9]}
    # Everyone's first choice is one of Dr U's or Dr V's, who have 12 seats between them.
    lists = {name: [draw.choice(topics[:4]), *draw.sample(topics[4:], 3)] for name in NAMES}
    lists |= {other: lists[one] for one, other in pairs}
    form = [["Timestamp", "Email Address", "Full name", "Partner (if any)", *(f"{n.title()} choice" for n in ORDINALS)]]
    form += [["1/9/2027 10:00:00", address(name), name, partners.get(name, ""), *lists[name]] for name in NAMES]

    start_round(page, "Final-year projects", "projects")
    import_files(page, roster=form, committees=projects)
    inspect(page, "Your columns suggest these rules")
    see(page, "No rules yet")
    use(page, "button", "Add this rule on Supervisor")
    see(page, "Each Supervisor takes at most 4 students.")
    use(page, "link", "Add an exception")
    inspect(page, "Leave the number blank for no limit.")
    page.get_by_label("The exception").select_option("Dr V")
    page.get_by_label("Number").fill("2")
    page.keyboard.press("Enter")
    see(page, "Dr V takes at most 2.")
    use(page, "button", "Add this rule on Partner")
    inspect(page, "That makes 4 teams, with 8 students in all.")
    see(page, "who did not name them back")
    adopt_and_publish(page)

    seats = {row["name"]: row["committee_name"] for row in downloaded_rows(page, "Assignments")}
    assert seats.keys() == set(NAMES)
    assert all(seats[name] in lists[name] for name in NAMES)
    assert all(seats[one] == seats[other] for one, other in pairs)
    loads = Counter(supervisors[topic] for topic in seats.values())
    assert (max(loads.values()), loads["Dr U"], loads["Dr V"]) == (4, 4, 2)
    assert Counter(row["value"] for row in downloaded_rows(page, "Lists by Supervisor") if row["id"]) == loads

    page.get_by_role("term").filter(has_text="Spare").locator("+ dd a").press("Enter")
    inspect(page, "Counting sand")
    go_to_step(page, "Roster")
    use(page, "link", NAMES[0])
    inspect(page, f"In a team with {NAMES[1]}.")


def test_an_activity_day_gives_one_activity_a_period_and_none_twice(registrar):
    page, draw = registrar, random.Random(1)
    activities, periods = ["Archery", "Baking", "Chess", "Drama", "Pottery"], ["Period 1", "Period 2", "Period 3"]
    offered = [["Activity", "Period", "Room", "Capacity"]]
    offered += [[name, period, f"Room {n}", 7] for n, name in enumerate(activities, 1) for period in periods]
    form = [["Email Address", "Name", "Year group", *(f"{period} {n} choice" for period in periods for n in ORDINALS)]]
    for n, name in enumerate(NAMES):
        # Left to themselves, they would all spend the whole day at their favourite.
        form.append([address(name), name, 7 + n % 3, *draw.sample(activities, 4) * len(periods)])

    start_round(page, "Activity day", "activities")
    import_files(page, roster=form, committees=offered)
    go_to_step(page, "Activities and rules")
    see(page, "Add an activity")
    use(page, "link", "Rules")
    inspect(page, "Nobody takes two activities with the same Period.")
    see(page, "Nobody takes the same activity twice.")
    adopt_and_publish(page)

    days = {
        row["name"]: [row[period].split()[0].rstrip(",") for period in periods]
        for row in downloaded_rows(page, "Timetables")
    }
    assert days.keys() == set(NAMES)
    assert all(len(set(day)) == len(periods) and set(day) <= set(activities) for day in days.values())
    assert max(Counter(session for day in days.values() for session in enumerate(day)).values()) <= 7
    assert Counter(row["name"] for row in downloaded_rows(page, "Assignments")) == dict.fromkeys(NAMES, len(periods))

    go_to_step(page, "Roster")
    use(page, "link", NAMES[0])
    inspect(page, "Timetable")
    expect(page.get_by_role("region", name="Timetable").get_by_role("link")).to_contain_text(days[NAMES[0]])
