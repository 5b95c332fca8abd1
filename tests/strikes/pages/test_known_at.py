"""The time that a reader types to see what was known then."""

from datetime import UTC, datetime

import pytest

from refdata.notation import show_instant
from strikes.typed_input import typed_instant
from tests.staff import publish, rename

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    ("text", "utc"),
    [
        ("2026-01-31 17:00:05 CET", "2026-01-31 16:00:05.999999"),
        ("31.07.2026 9:30", "2026-07-31 07:30:59.999999"),
        ("2026-07-31T17:00:05.25", "2026-07-31 15:00:05.250000"),
        ("2026-01-31", "2026-01-31 22:59:59.999999"),
        ("2026-10-25 02:30:00 MESZ", "2026-10-25 00:30:00.999999"),
        ("2026-01-31T17:00:05Z", "2026-01-31 17:00:05"),
        ("2026-01-31T17:00:05 02:00", "2026-01-31 15:00:05"),
    ],
)
def test_typed_times(text, utc):
    assert typed_instant(text) == datetime.fromisoformat(utc).replace(tzinfo=UTC)


@pytest.mark.parametrize("text", ["2026-10-25 02:30", "2026-03-29 02:30", "2026-01-31 25:00", "soon", "0001-01-01"])
def test_unclear_times_are_refused(client, text):
    assert client.get("/", {"known_at": text}).status_code == 400


def test_a_time_copied_from_the_admin_gives_that_revision(client, signed_in):
    shown = show_instant(publish(rename("New")).approved_at)
    assert shown.endswith(("CET", "CEST")) and shown in signed_in("auditor").get("/admin/refdata/revision/").text
    page = client.get("/products/AXA/", {"known_at": shown})
    assert page.context["view"].book.revision == 4
    assert f"This is what was known at {shown}" in page.text and f'value="{shown}"' in page.text
