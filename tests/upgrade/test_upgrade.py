"""What a release stored and offered is all still there. `make upgrade-test` runs these; they need git's history."""

import shutil

import pytest

from tests.upgrade.conftest import script
from tests.upgrade.promises import differences, takes_the_same_calls


def test_answers_and_exports_are_the_same(upgrade):
    assert upgrade.answers["held prices"] == [["BNP", "2015-06-04", 245]]
    assert upgrade.answers["products/AXA/series/?date=2015-06-04&format=json&"][1]["count"] > 100
    assert list(differences(upgrade.answers, script(upgrade.new, "ask"))) == []


def test_the_anchor_verifies(upgrade):
    assert upgrade.filled["anchor"] in upgrade.new.run("verify_audit", "--anchor", upgrade.filled["anchor"]).stdout


def test_public_names_keep_working(upgrade):
    old, new = upgrade.names["defined"], script(upgrade.new, "names")["importable"]
    assert {"strikes.listing.chain_store.OpenChain.add", "list_series --dry-run"} <= old.keys()
    assert sorted(old.keys() - new.keys()) == []
    assert [name for name in old if not takes_the_same_calls(old[name], new[name])] == []


@pytest.fixture
def restored(upgrade, installations):
    with installations.empty() as installation:
        shutil.copy(upgrade.new.folder / "filled.json", installation.folder)
        installation.run("restore", upgrade.backup)
        yield installation


def test_the_releases_backup_restores_and_work_goes_on(upgrade, restored):
    assert list(differences(upgrade.answers, script(restored, "ask"))) == []

    server, tokens = restored.serve().wait(), upgrade.filled["tokens"]
    pk, digest = upgrade.filled["waiting"]
    assert server.call(f"/api/v1/change-requests/{pk}/approve/", {"digest": digest}, tokens["checker"])[0] == 200
    assert server.call("/api/v1/products/AXA/")[1]["name"] == "Waiting"
    description = {"title": "A title", "reason": "A reason"}
    submit = f"/api/v1/change-requests/{upgrade.filled['draft']}/submit/"
    assert server.call(submit, description, tokens["maker"])[1]["status"] == "submitted"
    restored.run("verify_audit", "--anchor", upgrade.filled["anchor"])


def test_the_comparison_notices_what_it_should():
    table = {"rows": [["a", "b"], ["1", "2"]]}
    assert not list(differences({"x": table}, {"x": {"rows": [["a", "b", "c"], ["1", "2", ""]]}, "y": 1}))
    assert list(differences(table, {"rows": [["a", "c", "b"], ["1", "", "2"]]}))
    assert list(differences({"x": [1]}, {"x": [1, 2]})) and list(differences({"x": 1}, {}))
    first, second = ["a", "POSITIONAL_OR_KEYWORD", False], ["b", "POSITIONAL_OR_KEYWORD", True]
    assert takes_the_same_calls([first], [first, second])
    assert not takes_the_same_calls([first], [second, first])
    assert not takes_the_same_calls([first], [first, ["c", "KEYWORD_ONLY", False]])
