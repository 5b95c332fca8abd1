"""Whichever write, commit or file operation fails, the audit passes, nothing is half done, and repeating it works."""

import json
import re
from pathlib import Path

import pytest
from django.contrib import admin
from django.core.management import get_commands

from refdata.admin.base import ViewOnlyAdmin


def swept(installation, job):
    result = json.loads(installation.python("-m", "tests.failures", job).stdout.splitlines()[-1])
    print(result["tried"])
    assert result["faults"] == []
    assert min(result["tried"].values()) > 0
    return result["tried"]


@pytest.mark.parametrize(
    "job",
    [
        *("commands", "makers_and_checkers", "colleagues", "circulars_and_ticked_strikes"),
        *("operators", "programs", "administrators", "the_demo"),
    ],
)
def test_in_an_installation(installation, job):
    swept(installation, job)


@pytest.mark.parametrize("job", ["a_new_database", "an_old_backup"])
def test_in_an_empty_database(installations, job):
    with installations.empty() as new:
        swept(new, job)


#: Commands and pages that store nothing, or whose failures have tests of their own.
NOT_SWEPT = {
    *("ladder", "reconcile", "public_key", "verify_audit", "verify_evidence", "serve", "deliver_webhooks"),
    "refdata_auditentry_evidence",
    "replay",
}


@pytest.mark.django_db
def test_no_command_or_page_that_can_write_is_left_out(signed_in):
    """By the source of the jobs, which must name a command, or the last fixed part of a page's address."""
    jobs = Path(__file__).with_name("jobs.py").read_text()
    commands = {name for name, app in get_commands().items() if app in ("refdata", "strikes", "strikebook")}
    assert {name for name in commands - NOT_SWEPT if f'command("{name}"' not in jobs} == set()
    client = signed_in("admin")
    pages = set()
    for model, model_admin in admin.site._registry.items():
        for pattern in model_admin.get_urls() if isinstance(model_admin, ViewOnlyAdmin) else ():
            route = str(pattern.pattern)
            url = f"/admin/{model._meta.app_label}/{model._meta.model_name}/{re.sub('<.+?>', '1', route)}"
            if "POST" in client.options(url).get("Allow", "") and pattern.name not in NOT_SWEPT:
                pages.update(re.findall(r"(?<![<:\w])\w+/", route)[-1:])
    assert len(pages) > 15
    assert {page for page in pages if page not in jobs and f'"{page[:-1]}"' not in jobs} == set()
