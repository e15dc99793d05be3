"""The two synthetic rounds of the demo. Names are drawn at random and stand for nobody."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from random import Random

from allocation.engine import generate
from allocation.engine.model import Problem
from allocation.files.cases import from_problem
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

GIVEN_NAMES = (
    *("Adi", "Alex", "Amal", "Ari", "Bo", "Charlie", "Dara", "Eden", "Femi", "Hao", "Imani", "Jamie", "Jun", "Kai"),
    *("Kiran", "Lou", "Maren", "Mika", "Noor", "Quinn", "Ren", "Robin", "Sam", "Sasha", "Tal", "Tendai", "Yael", "Zoë"),
)
FAMILY_NAMES = (
    *("Abara", "Bauer", "Castillo", "Chen", "Dubois", "Eriksen", "Farouk", "García", "Haddad", "Ito", "Iyer"),
    *("Jansen", "Kim", "Kowalski", "Larsson", "Mensah", "Murphy", "Nguyen", "Novak", "Okafor", "Patel", "Petrov"),
    *("Rossi", "Santos", "Schmidt", "Silva", "Singh", "Tanaka", "Walker", "Yilmaz"),
)


def electives() -> Inputs:
    return _named(generate.electives(640, len(COURSES), 4, seed=1), COURSES)


def experts() -> Inputs:
    return _named(generate.experts(220, len(PANELS), 8, seed=1), PANELS)


def _named(problem: Problem, titles: Sequence[str]) -> Inputs:
    inputs = from_problem(problem)
    names = Random(0).sample(list(product(GIVEN_NAMES, FAMILY_NAMES)), len(inputs.people))
    return replace(
        inputs,
        people=tuple(
            person._replace(name=" ".join(name), email=f"{person.id.lower()}@example.edu")
            for person, name in zip(inputs.people, names, strict=True)
        ),
        committees=tuple(row._replace(name=title) for row, title in zip(inputs.committees, titles, strict=True)),
    )
