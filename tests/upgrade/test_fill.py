"""Release 0.2.0's database holds some of everything, so that the comparisons have something to compare."""

import pytest

#: Only a worker that has tried to deliver fills these, and these tests send nothing.
LEFT_BLANK = {
    "Subscription": ["failures", "next_attempt_at", "last_attempt_at", "last_result", "lease", "leased_until"],
}


@pytest.fixture(scope="module")
def upgrade(upgrade_from):
    return upgrade_from("0.2.0")


def values(upgrade, model, column):
    return {row[column] for row in upgrade.tables[model]}


def test_every_table_has_rows(upgrade):
    assert {"Product", "HistoricalProduct", "Series"} <= upgrade.tables.keys()
    assert [model for model, rows in upgrade.tables.items() if not rows] == []


def test_every_column_has_a_value_in_some_row(upgrade):
    blank = {}
    for model, rows in upgrade.tables.items():
        if model.startswith("Historical"):  # They repeat the columns of their models.
            continue
        if columns := [column for column in rows[0] if not any(row[column] for row in rows)]:
            blank[model] = columns
    assert blank == LEFT_BLANK


def test_requests_prices_and_series_have_met_every_fate(upgrade):
    assert values(upgrade, "ChangeRequest", "status") == {"draft", "submitted", "approved", "rejected", "withdrawn"}
    assert values(upgrade, "SettlementPrice", "status") == {"accepted", "held", "discarded"}
    assert values(upgrade, "SeriesEnd", "reason") == {"withdrawal", "retirement", "adjustment"}
    assert {row["change"] for row in upgrade.answers["series changes"]} == {"listed", "ended", "moved"}
    assert {"key", "access", "effective", "price_decision"} <= values(upgrade, "LedgerEntry", "type")


@pytest.mark.parametrize("model", ["Withdrawal", "CorporateAction"])
def test_some_records_are_applied_and_some_are_pending(upgrade, model):
    codes, applied = values(upgrade, model, "code"), values(upgrade, "AppliedRecord", "code")
    assert codes & applied
    assert codes - applied


def test_the_next_runs_would_apply_the_pending_records(upgrade):
    steps = set()
    for line in upgrade.answers["next runs"]:
        day, product, _expiry, _strike, step, *_version = line.split()
        steps.add(f"{day} {product} {step}")
    assert {"2015-06-09 AKE ended", "2015-06-09 AXA adjustment", "2015-06-10 BNP adjustment"} <= steps


def test_the_only_questions_refused_are_about_the_retired_product(upgrade):
    refused = [path for path, answer in upgrade.answers.items() if "/" in path and answer[0] != 200]
    assert [path for path in refused if not path.startswith("products/OLD/")] == []
