"""The data that ships, in the files that staff import.

Each numbered folder is a revision that a new installation starts with. Each folder in `optional` is an update.
"""

from functools import cache
from pathlib import Path

from django.utils import translation
from django.utils.translation import gettext_noop

from refdata.changes.decisions import publish_as_system
from refdata.db.locks import Lock, exclusive
from refdata.files.kinds.catalogue import FILES
from refdata.files.kinds.importing import plan_import
from refdata.models import ChangeRequest
from refdata.records import kinds, state
from refdata.records.state import State

REVISIONS = {
    "1-starting-state": {
        "title": gettext_noop("Starting state"),
        "reason": "Eurex's cash markets, groups, strike models, cycles and calendars, with 83 products.",
    },
    "2-circular-293-08": {
        "title": gettext_noop("Dutch equity options move to the home market's strike intervals"),
        "reason": "Eurex circular 293/08.",
        "reference": "293/08",
    },
    "3-circular-234-09": {
        "title": gettext_noop("French and Belgian equity options move to the home markets' strike intervals"),
        "reason": "Eurex circular 234/09 of 16 December 2009.",
        "reference": "234/09",
    },
}
TRANSLATED = {
    *(description["title"] for description in REVISIONS.values()),
    gettext_noop("Home market intervals"),
    gettext_noop("Spanish intervals"),
    gettext_noop("Standard intervals"),
    gettext_noop("Steps of 0.10 points"),
    gettext_noop("Steps of 0.25 points"),
    gettext_noop("Steps of 0.50 points"),
    gettext_noop("New Year's Day"),
    gettext_noop("Good Friday"),
    gettext_noop("Easter Monday"),
    gettext_noop("Labour Day"),
    gettext_noop("Christmas Eve"),
    gettext_noop("Christmas Day"),
    gettext_noop("Boxing Day"),
    gettext_noop("New Year's Eve"),
}


def with_folder(records: State, folder: str) -> State:
    """The data as it is once each of a folder's files has been imported into it."""
    for name, file in FILES.items():
        path = Path(__file__).parent / folder / f"{name}.csv"
        if path.exists():
            records = state.overlay(records, plan_import(file, path.read_bytes(), records).changes)
    return records


@cache
def starting_records() -> State:
    """The data of a new installation, whatever this one's database holds."""
    records: State = {kind: {} for kind in kinds.MODELS}
    for folder in REVISIONS:
        records = with_folder(records, folder)
    return records


def load_if_empty() -> bool:
    """Load all of it, or nothing if the database has any change request, even a draft."""
    with exclusive(Lock.REVISIONS), translation.override("en"):
        if ChangeRequest.objects.exists():
            return False
        for folder, description in REVISIONS.items():
            before = state.current()
            after = with_folder(before, folder)
            publish_as_system(changes=state.difference(before, after), **description)
    return True
