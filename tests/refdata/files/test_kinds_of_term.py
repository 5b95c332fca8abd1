"""Terms with a scope, layers and reaches, in the bands file and before the checks."""

from decimal import Decimal

import pytest

from refdata.changes.checks.reaches import MAX_LADDER, longest_ladder
from refdata.changes.checks.single_record import record_problems
from refdata.changes.wording.diff import Diff
from refdata.records import kinds
from strikes.engine.strike_models.ladders import MOST_STRIKES
from tests.staff import drafted, edit, publish, record
from tests.terms import mixed_model, model, term

pytestmark = pytest.mark.django_db

LAST = term(strikes_each_side=2)
FINE_UP_TO_100 = [{"lower": "0", "upper": "100", "interval": "0.01"}, {"lower": "100", "upper": None, "interval": "1"}]


def test_an_exported_model_is_read_back_as_it_was(command, file, tmp_path):
    publish(mixed_model())
    command("export_data", "bands", "--output", tmp_path / "bands.csv")
    header, *rows = (tmp_path / "bands.csv").read_text().splitlines()
    assert header.endswith("source,applies_to,number,layer,first_day_only,reach_percent,reach_inward")
    copy = [row.replace("MIXED", "COPY") for row in rows]
    command("import_data", "bands", file("\n".join([header, *copy])), "--user", "maker")
    assert drafted() == {"COPY": record(kinds.STRIKE_MODELS, "MIXED") | {"code": "COPY"}}


@pytest.mark.parametrize(
    ("terms", "path", "cause"),
    [
        ([term(is_layer=True, strikes_each_side=1)], (0, "is_layer"), "only adds"),
        ([term(applies_to="weeklies", strikes_each_side=1)], (0, "applies_to"), "without a ladder"),
        ([LAST | {"months": 3}, LAST | {"is_layer": True}], (0, "months"), "must have no limit"),
        ([LAST, *[LAST | {"applies_to": "days", "number": 5}] * 2], (1, "applies_to"), "same expiries"),
        ([LAST, *[LAST | {"is_layer": True}] * 2], (2, "months"), "Another layer"),
        ([term(reach_percent="0")], (0, "reach_percent"), "above 0%"),
        # From 81.81 to 99.99.
        ([{"reach_percent": "10", "bands": FINE_UP_TO_100}], (0, "reach_percent"), "90.9, a reach of 10% gives 1819"),
    ],
)
def test_a_model_that_cannot_work_is_refused_with_its_cause(terms, path, cause):
    (problem,) = record_problems(kinds.STRIKE_MODELS, model(*terms).after)
    assert problem.path == ("terms", *path)
    assert cause in problem.message


def test_the_longest_ladder_is_where_the_upper_limit_meets_the_end_of_the_fine_band():
    # 25% around 80 runs from 60 to 100.
    assert longest_ladder({"reach_percent": "25", "reach_inward": True, "bands": FINE_UP_TO_100}) == (Decimal(80), 4001)
    assert MAX_LADDER == MOST_STRIKES


def test_a_calendars_open_days_are_checked_as_its_holidays_are():
    days = [{"date": day} for day in ("1991-01-05", "2015-06-06", "2015-06-06")]
    calendar = edit(kinds.CALENDARS, "NEW", first_year=2015, last_year=2015, open_days=days).after
    outside, twice = record_problems(kinds.CALENDARS, calendar)
    assert "outside" in outside.message and outside.path == ("open_days", 0, "date")
    assert "twice" in twice.message


def test_a_diff_names_the_kind_of_term_and_is_silent_on_a_reach_that_is_not_there():
    lines = [str(line) for line in Diff(mixed_model()).lines]
    assert "Layer · From 7 days before the end, only strikes within the reach: – → yes" in lines
    assert not [line for line in lines if line.startswith("Up to 6 months") and "reach" in line]
