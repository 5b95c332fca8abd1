"""Whether the database and this version of the code belong together."""

from functools import cache
from importlib.util import find_spec
from pkgutil import iter_modules

from django.apps import apps
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.utils.translation import gettext as _

from refdata.errors import Refused

#: A library's migrations come and go with the library, and say nothing about our data.
OWN_APPS = ("refdata", "strikes", "strikebook")


class NewerDatabase(Refused):
    """A later version has migrated the database, so this one would erase the fields that it does not know."""


@cache
def known_migrations() -> frozenset[tuple[str, str]]:
    """By their files' names, because importing them all would slow the start of every command."""
    found = set()
    for app in apps.get_app_configs():
        package, _is_explicit = MigrationLoader.migrations_module(app.label)
        spec = find_spec(package) if package else None
        folders = spec.submodule_search_locations if spec else None
        for module in iter_modules(folders or []):
            if not module.ispkg and not module.name.startswith(("_", "~")):
                found.add((app.label, module.name))
    return frozenset(found)


def is_migrated() -> bool:
    """Whether the database has every migration of this version."""
    return known_migrations() <= MigrationRecorder(connection).applied_migrations().keys()


def unknown_migrations() -> list[str]:
    """The migrations that a later version has applied."""
    applied = MigrationRecorder(connection).migration_qs.filter(app__in=OWN_APPS).values_list("app", "name")
    return sorted(f"{app}.{name}" for app, name in set(applied) - known_migrations())


def refuse_newer_database() -> None:
    """Call this before a write, in a database that has been set up."""
    if unknown := unknown_migrations():
        message = _(
            "A later version of Strikebook has upgraded the database (migration %(name)s), so this version "
            "writes nothing to it. Upgrade this installation and restart it."
        )
        raise NewerDatabase(message % {"name": unknown[0]})


def refuse_to_migrate_newer_database() -> None:
    """As `refuse_newer_database`, but the database may also be new."""
    if MigrationRecorder(connection).has_table():
        refuse_newer_database()
