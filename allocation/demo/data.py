"""The synthetic rounds of the demo. Names are drawn at random and stand for nobody."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from random import Random
from typing import Any, NamedTuple

from allocation.engine import generate
from allocation.engine.model import Group, Problem
from allocation.files.cases import from_problem, rules_of
from allocation.files.inputs import Inputs

COURSES = (
    *("Astronomy for Everyone", "Behavioural Economics", "Climate and Society", "Creative Writing", "Data Ethics"),
    *("Design Thinking", "Digital Photography", "Film Studies", "Food Science", "Forensic Science", "Game Theory"),
    *("Global Health", "History of Medicine", "Human Rights Law", "Introduction to Robotics", "Japanese I"),
    *("Machine Learning Basics", "Marine Biology", "Modern Architecture", "Music Production", "Negotiation"),
    *("Personal Finance", "Philosophy of Mind", "Public Speaking", "Renewable Energy", "Sign Language"),
    *("Spanish I", "Starting a Business", "Urban Planning", "World Mythology"),
)
FIELDS = ("Air Quality", "Antibiotics", "Flood Defence", "Food Security", "Gene Therapy", "Housing", "Online Safety")
FIELDS_AND_TASKS = product((*FIELDS, "Public Transport", "Rare Diseases", "Water"), ("Grants", "Policy", "Standards"))
PANELS = tuple(f"{field} {task} Panel" for field, task in FIELDS_AND_TASKS)
METHODS = ("Forecasting", "Mapping", "Measuring", "Modelling", "Simulating", "Visualising")
SUBJECTS = (
    *("Battery Wear", "Bird Migration", "City Noise", "Coastal Erosion", "Crop Yields", "Crowd Movement"),
    *("Language Change", "Rail Delays", "River Pollution", "Sleep Patterns", "Solar Output", "Wildfire Spread"),
)
PROJECTS = tuple(f"{method} {subject}" for subject, method in product(SUBJECTS, METHODS))
ACTIVITIES = (
    *("Archery", "Baking", "Chess", "Climbing", "Drama", "Drumming", "Gardening", "Kayaking", "Pottery"),
    *("Robotics", "Street Dance", "Table Tennis"),
)

GIVEN_NAMES = (
    *("Adi", "Alex", "Amal", "Ari", "Bo", "Charlie", "Dara", "Eden", "Femi", "Hao", "Imani", "Jamie", "Jun", "Kai"),
    *("Kiran", "Lou", "Maren", "Mika", "Noor", "Quinn", "Ren", "Robin", "Sam", "Sasha", "Tal", "Tendai", "Yael", "Zoë"),
)
FAMILY_NAMES = (
    *("Abara", "Bauer", "Castillo", "Chen", "Dubois", "Eriksen", "Farouk", "García", "Haddad", "Ito", "Iyer"),
    *("Jansen", "Kim", "Kowalski", "Larsson", "Mensah", "Murphy", "Nguyen", "Novak", "Okafor", "Patel", "Petrov"),
    *("Rossi", "Santos", "Schmidt", "Silva", "Singh", "Tanaka", "Walker", "Yilmaz"),
)


class Demo(NamedTuple):
    """`settings` are the fields of its round."""

    inputs: Inputs
    settings: dict[str, Any]


def electives() -> Demo:
    return _named(generate.electives(640, len(COURSES), 4, seed=1), "courses", COURSES)


def experts() -> Demo:
    return _named(generate.experts(220, len(PANELS), 8, seed=1), "committees", PANELS)


def projects() -> Demo:
    problem = generate.projects(160, len(PROJECTS), 6, seed=1)
    supervisors = {cap.group: f"Dr {name}" for cap, name in zip(problem.caps, FAMILY_NAMES, strict=False)}
    return _named(problem, "projects", PROJECTS, supervisors)


def activity_day() -> Demo:
    titles = [f"{activity} (period {period})" for activity in ACTIVITIES for period in (1, 2, 3)]
    problem = generate.activity_day(180, len(titles), 6, seed=1)
    activities = (cap.group for cap in problem.caps if cap.group.attribute != "period")
    return _named(problem, "activities", titles, dict(zip(activities, ACTIVITIES, strict=True)))


def _named(problem: Problem, vocabulary: str, titles: Sequence[str], values: Mapping[Group, str] = {}) -> Demo:
    """`values` take the place of the generated ones, in the committees' attributes."""
    caps = (
        cap._replace(group=cap.group._replace(value=values.get(cap.group, cap.group.value))) for cap in problem.caps
    )
    inputs = from_problem(replace(problem, caps=tuple(caps)))
    names = Random(0).sample(list(product(GIVEN_NAMES, FAMILY_NAMES)), len(inputs.people))
    people = tuple(
        person._replace(name=" ".join(name), email=f"{person.id.lower()}@example.edu")
        for person, name in zip(inputs.people, names, strict=True)
    )
    committees = tuple(row._replace(name=title) for row, title in zip(inputs.committees, titles, strict=True))
    settings = {"problem": problem.objective.value, "vocabulary": vocabulary, **rules_of(problem)}
    return Demo(replace(inputs, people=people, committees=committees), settings)
