from functools import cache

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder


@cache
def known_migrations() -> frozenset[tuple[str, str]]:
    return frozenset(MigrationLoader(None).graph.nodes)


def is_migrated() -> bool:
    """Whether the database has every migration of this version."""
    return known_migrations() <= MigrationRecorder(connection).applied_migrations().keys()
