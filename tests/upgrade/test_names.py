"""Every module, name and command that a release offered still works. No database is filled for these."""

import json

import pytest

from tests.upgrade.name_promises import broken_names
from tests.upgrade.promises import require_none
from tests.upgrade.releases import RELEASES, script, under_release


@pytest.fixture(scope="module", params=RELEASES)
def versions(request, installations):
    """The release and this checkout, in a folder that lists the release's names."""
    with installations.empty() as new:
        old = under_release(new, request.param)
        (new.folder / "names.json").write_text(json.dumps(script(old, "list_names")))
        yield old, new


def test_public_names_keep_working(versions):
    old, new = versions
    released = script(old, "look_up_names")
    assert "add" in released["strikes.listing.chain_store"]["members"]["OpenChain"]["members"]
    assert released["refdata.kinds"]["members"]["PRODUCTS"]["value"] == {"plain": "'products'"}
    assert released["refdata.files"] == {"sort": "module", "members": {}}
    assert "--dry-run" in released["strikebook list_series"]["members"]
    assert [path for path, found in released.items() if found["sort"] not in ("module", "command")] == []

    require_none(broken_names(released, script(new, "look_up_names")))


def test_modules_are_still_attributes_of_their_packages(versions):
    old, new = versions
    released = script(old, "follow_attributes")
    assert "refdata.files.reader after django.setup()" in released

    reached = set(script(new, "follow_attributes"))
    require_none(f"{route}: is no attribute of its package" for route in released if route not in reached)
