"""What a release stored is all still there. `make upgrade-test` runs these; they need git's history."""

from tests.upgrade.promises import differences, require_none


def test_answers_and_exports_are_the_same(upgrade):
    held = {"0.1.0": ["BNP", "2015-06-04", 245], "0.2.0": ["OLD", "2015-06-08", 245]}
    assert upgrade.answers["held prices"] == [held[upgrade.version]]
    assert upgrade.answers["products/AXA/series/?date=2015-06-04&format=json&"][1]["count"] > 100
    require_none(differences(upgrade.answers, upgrade.ask(upgrade.new)))


def test_the_anchor_verifies(upgrade):
    assert upgrade.filled["anchor"] in upgrade.new.run("verify_audit", "--anchor", upgrade.filled["anchor"]).stdout


def test_the_releases_backup_restores_and_work_goes_on(upgrade, installations):
    with upgrade.restored(installations) as restored:
        require_none(differences(upgrade.answers, upgrade.ask(restored)))

        server, tokens = restored.serve().wait(), upgrade.filled["tokens"]
        pk, digest = upgrade.filled["waiting"]
        assert server.call(f"/api/v1/change-requests/{pk}/approve/", {"digest": digest}, tokens["checker"])[0] == 200
        assert server.call("/api/v1/products/AXA/")[1]["name"] == "Waiting"
        description = {"title": "A title", "reason": "A reason"}
        submit = f"/api/v1/change-requests/{upgrade.filled['draft']}/submit/"
        assert server.call(submit, description, tokens["maker"])[1]["status"] == "submitted"
        restored.run("verify_audit", "--anchor", upgrade.filled["anchor"])
