"""Every test starts from the shipped data and the same cast: a user for each role, a superuser and a reader."""

import gc
from io import StringIO
from pathlib import Path
from unittest.mock import patch

import pytest
from django.contrib.auth.models import Group, User
from django.core.management import call_command
from django.test import Client
from hypothesis import settings

from refdata import shipped
from refdata.access.roles import Role, create_roles
from strikebook.operations.migration_executor import Executor
from tests.installations import Installations

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=200)
settings.load_profile("seeded")

OUTSIDE = Path(__file__).parents[2] / "shared"


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """The slow files go first, so that neither worker is left alone with one at the end."""
    slow = {item.path for item in items if "installations" in item.fixturenames or item.get_closest_marker("slow")}
    items.sort(key=lambda item: (item.path not in slow, item.path))
    gc.freeze()


@pytest.fixture(scope="session")
def django_db_modify_db_settings(django_db_modify_db_settings):
    """The tests' database is migrated as quickly as `setup` does it."""
    with patch("django.core.management.commands.migrate.MigrationExecutor", Executor):
        yield


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock():
        create_roles()
        shipped.load_if_empty()
        for name in (*Role.values, "maker2", "checker2", "admin", "reader"):
            user = User.objects.create_user(
                name, f"{name}@example.com", "password", is_staff=name != "reader", is_superuser=name == "admin"
            )
            user.groups.set(Group.objects.filter(name=name.rstrip("2")))


@pytest.fixture
def signed_in(db):
    def client_of(name):
        client = Client()
        if name != "anonymous":
            client.force_login(User.objects.get(username=name), "django.contrib.auth.backends.ModelBackend")
        return client

    return client_of


@pytest.fixture
def api(db):
    return lambda path, **params: Client().get(f"/api/v1/{path}", params)


@pytest.fixture
def command(db):
    def run(*args):
        out = StringIO()
        call_command(*map(str, args), stdout=out, stderr=StringIO())
        return out.getvalue()

    return run


@pytest.fixture
def file(tmp_path):
    def write(content, name="file.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


@pytest.fixture(scope="session")
def outside():
    """Eurex's own files, which are not ours to ship."""

    def find(name):
        if not (OUTSIDE / name).exists():
            pytest.skip(f"Eurex's {name} is not beside the checkout")
        return OUTSIDE / name

    return find


@pytest.fixture(scope="session")
def installations(tmp_path_factory):
    with Installations(tmp_path_factory.mktemp("installations")) as found:
        yield found


@pytest.fixture
def installation(installations):
    with installations.new() as found:
        yield found
