"""Drafting the inverse of an approved request."""

import pytest

from refdata.changes import reverting
from refdata.changes.content import changes_of
from tests.staff import SOON, amendment, publish, user

pytestmark = pytest.mark.django_db


def test_reverting_takes_back_only_its_own_values_of_a_shared_amendment(db):
    first = publish(amendment("BNP", SOON, name="New")).request
    publish(amendment("BNP", SOON, contract_size="10"))
    (change,) = changes_of(reverting.revert(user=user("maker"), request=first).draft)
    assert (change.after["name"], change.after["contract_size"]) == ("", "10")
