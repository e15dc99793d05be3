import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from rest_framework.test import APIClient

from accounts.services import create_token
from tests.support.rounds import allocate, csv_round, drain

ROSTER = """
    id,name,area,choices
    law1,Ann,Law,A;B/1
    art1,Ben,Art,A;B/1
    law2,Cy,Law,B/1;A
    art2,Di,Art,B/1;A
    spare,Ed,Law,C;A
"""


class Api(APIClient):
    """Paths are relative to /api/v1/."""

    def __init__(self, user):
        super().__init__(HTTP_AUTHORIZATION=f"Token {create_token(user=user, name='test')[1]}")

    def call(self, method, path, data=None, status=200, **options):
        path = path if path.startswith("http") else f"/api/v1/{path}"
        options = {} if method == "get" else {"format": "json"} | options
        response = getattr(self, method)(path, data, **options)
        assert response.status_code == status, response.content
        return response.json() if response.get("Content-Type") == "application/json" else response

    def read(self, path, **query):
        return self.call("get", path, query)

    def rows(self, path, **query):
        return self.read(path, **query)["results"]

    def do(self, path, data=None):
        return self.call("post", path, data, 204)

    def work(self, path, data=None, **options):
        """Post, let a worker do the job, and poll it."""
        job = self.call("post", path, data, 202, **options)
        assert job["status"] == "queued"
        drain()
        return self.read(job["url"])

    def upload(self, path, method="post", **tables):
        files = {table: SimpleUploadedFile(f"{table}.csv", text.encode()) for table, text in tables.items()}
        if "options" in tables:
            files["options"] = tables["options"]
        answer = self.call(method, path, files, 202, format="multipart")
        drain()
        return self.read(answer["url"] if "url" in answer else f"{path}{answer['id']}/")


@pytest.fixture
def api(admin):
    return Api(admin)


@pytest.fixture
def round(admin):
    committees = "id,min_size,max_size\nA,2,2\nB/1,2,2\nC,2,2"
    return csv_round(admin, ROSTER, committees, "committee,attribute,value,min\n*,area,*,1", problem="diverse")


@pytest.fixture
def at(round):
    return f"rounds/{round.pk}"


@pytest.fixture
def allocated(round, admin):
    return allocate(round, admin)
