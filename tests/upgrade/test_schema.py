"""A client that was generated from a release's OpenAPI schema still fits."""

from tests.upgrade.promises import require_none
from tests.upgrade.releases import script, under_release
from tests.upgrade.schema_promises import schema_breaks

#: A term with a reach in percent has no count. No answer about a model that a release could hold has changed.
ONLY_WITH_NEW_RULES = {"/components/schemas/Term/properties/strikes_each_side/nullable is new"}


def test_nothing_in_the_schema_has_gone_or_changed(installations):
    with installations.empty() as new:
        released = script(under_release(new, "0.2.0"), "schema")
        assert "/api/v1/series/live/" in released["paths"]
        breaks = schema_breaks(released, script(new, "schema"))
        require_none(each for each in breaks if each not in ONLY_WITH_NEW_RULES)
