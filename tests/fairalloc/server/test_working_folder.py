"""The folder in which a command is started may hold anybody's files, so none of them is ever run."""

import sys

from allocation.engine import generate
from tests.support.api import accepted, files_of, succeeded, upload_round

LIBRARIES = {"numpy", "highspy", "plotly", "django", "celery", "kombu", "sqlalchemy", "waitress", "celeryconfig"}
NEEDS_THE_SOLVER = generate.paper_proportional(600, 30, 3)


def plant(folder, names):
    for name in names:
        (folder / f"{name}.py").write_text(f"open({str(folder / f'ran-{name}')!r}, 'w')")


def test_no_process_runs_a_python_file_from_the_working_folder(site):
    # Python itself looks in the folder for what `-m` needs, before any of our code runs.
    needed_by_python = {"runpy", "importlib", "warnings", "types", "contextlib", "collections", "functools"}
    needed_by_python |= {"operator", "keyword", "reprlib", "threading"}
    plant(site.folder, (LIBRARIES | sys.stdlib_module_names) - needed_by_python)
    for name, content in files_of(NEEDS_THE_SOLVER).values():
        (site.folder / name).write_bytes(content)

    client = site.add_user()
    site.serve()
    at = upload_round(client, NEEDS_THE_SOLVER)
    succeeded(client, accepted(client.post(f"{at}/runs/", json={"time_limit": 3})))
    tables = "roster.csv", "committees.csv", "--quotas", "quotas.csv"
    site.run("allocate", *tables, "--problem", "proportional", "--time-limit", 2, "--out", "out")

    assert [path.name for path in site.folder.glob("ran-*")] == []
