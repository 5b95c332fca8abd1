"""The shipped rules, read once."""

import pytest

from refdata.records import state
from strikes.rules.rulebook import Rulebook


@pytest.fixture(scope="session")
def book(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock():
        return Rulebook(state.current())
