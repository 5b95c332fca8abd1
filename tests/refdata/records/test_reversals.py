"""The right action takes a reversed one's place by every way in, and nobody types its sequence."""

import pytest

from refdata.changes import drafts
from refdata.files.errors import BadFile
from refdata.files.kinds.catalogue import FILES
from refdata.files.kinds.importing import plan_import
from refdata.records import kinds, state
from tests.refdata.admin.forms import form_data, list_url, record_url, save
from tests.staff import drafted, publish, publish_draft, record, reversal, right_action, user
from tests.strikes.wrong_actions import EX_DATE, WRONG, apply_wrong_action, list_share, run_on

URL = "/api/v1/change-requests/"
ACTIONS = kinds.CORPORATE_ACTIONS
RIGHT = f"{WRONG}-2"
KEYS = {"product": "AXA", "ex_date": EX_DATE}
REVERSAL = KEYS | {"effective_date": "2015-06-05", "reason": "A mistake"}
#: What the right action holds, with nothing of the wrong one.
FRESH = {"sequence": 2, "r_factor": "0.8", "special_dividend": None, "closing_price": None, "source": ""}


@pytest.fixture(autouse=True)
def wrong_dividend(db):
    list_share()
    apply_wrong_action(special_dividend="2", closing_price="101", source="A rumour")


@pytest.fixture
def propose(signed_in):
    return lambda *items, path="": signed_in("maker").post(URL + path, {"items": items}, "application/json")


def undo():
    return reversal("AXA", EX_DATE, "2015-06-05")


def imported(text):
    return {change.code: change.after for change in plan_import(FILES[ACTIONS], text.encode(), state.current()).changes}


def test_the_form(signed_in):
    maker = signed_in("maker")
    add = list_url(ACTIONS) + "add/"
    assert "sequence" not in form_data(maker.get(add))
    assert "exists already" in save(maker, add, **KEYS, r_factor="0.8").text
    save(maker, list_url(kinds.REVERSALS) + "add/", **REVERSAL)
    save(maker, add, **KEYS, r_factor="0.8")
    assert FRESH.items() <= drafted()[RIGHT].items()
    assert f"{RIGHT} exists already" in save(maker, add, **KEYS, r_factor="0.7").text
    assert "Add the right action as a new one" in save(maker, record_url(ACTIONS, WRONG), special_dividend="3").text
    save(maker, record_url(ACTIONS, RIGHT), r_factor="0.7")
    maker_user = user("maker")
    drafts.describe(user=maker_user, draft=drafts.current_draft(maker_user), correction_reason="To test")
    publish_draft()
    assert (record(ACTIONS, RIGHT)["r_factor"], record(ACTIONS, WRONG)["special_dividend"]) == ("0.7", "2")


@pytest.mark.parametrize(
    "item",
    [
        {"after": KEYS | {"r_factor": "0.8"}},
        {"code": WRONG, "after": {"r_factor": "0.8"}},
        {"after": KEYS | {"code": WRONG, "sequence": None, "r_factor": "0.8"}},
    ],
)
def test_an_item_before_the_reversal_after_it_in_a_later_call_and_in_a_later_request(propose, item):
    action = {"kind": ACTIONS} | item
    undoing = {"kind": kinds.REVERSALS, "after": REVERSAL}
    assert propose(action).status_code == 400
    answers = [propose(action, undoing), propose(undoing, action)]
    answers.append(propose(action, path=f"{propose(undoing).json()['id']}/items/"))
    publish(undo())
    answers.append(propose(action))
    for answer in answers:
        (found,) = [each for each in answer.json()["items"] if each["kind"] == ACTIONS]
        assert found["code"] == RIGHT
        assert FRESH.items() <= found["after"].items()


def test_an_item_edits_the_right_action_and_a_record_sent_back_changes_nothing(propose):
    publish(undo(), right_action("AXA", EX_DATE, r_factor="0.8", source="A circular"))
    (found,) = propose({"kind": ACTIONS, "after": KEYS | {"r_factor": "0.7"}}).json()["items"]
    assert (found["code"], found["after"]["r_factor"], found["after"]["source"]) == (RIGHT, "0.7", "A circular")
    unchanged = [{"kind": ACTIONS, "after": record(ACTIONS, code)} for code in (WRONG, RIGHT)]
    assert propose(*unchanged).json()["items"] == []
    assert "never changes" in propose({"kind": ACTIONS, "code": WRONG, "after": {"ex_date": "2015-06-05"}}).text


def test_an_action_that_was_reversed_by_mistake_is_entered_again(propose):
    publish(undo())
    again = {"kind": ACTIONS, "after": KEYS | {"special_dividend": "2", "closing_price": "101"}}
    assert [item["code"] for item in propose(again).json()["items"]] == [RIGHT]
    assert [*imported(f"product,ex_date,special_dividend,closing_price,sequence\nAXA,{EX_DATE},2,101,2")] == [RIGHT]


def test_a_file():
    with pytest.raises(BadFile, match="has applied it"):
        imported(f"product,ex_date,special_dividend\nAXA,{EX_DATE},3")
    publish(undo())
    assert FRESH.items() <= imported(f"product,ex_date,r_factor\nAXA,{EX_DATE},0.8")[RIGHT].items()
    without_the_wrong_price = imported(f"product,ex_date,special_dividend\nAXA,{EX_DATE},2")[RIGHT]
    assert (without_the_wrong_price["special_dividend"], without_the_wrong_price["closing_price"]) == ("2", None)


def test_an_export_and_older_files_change_nothing(command):
    first = f"product,ex_date,special_dividend,closing_price,size_decimals\nAXA,{EX_DATE},2.00,101,"
    second = f"product,ex_date,r_factor\nAXA,{EX_DATE},0.8"
    publish(undo(), right_action("AXA", EX_DATE, r_factor="0.8"))
    assert imported(first) == imported(second) == {}
    run_on(5)
    publish(reversal("AXA", EX_DATE, "2015-06-08"))
    export = command("export_data", ACTIONS)
    assert export.splitlines()[0].endswith(",sequence")
    assert imported(first) == imported(second) == imported(export) == {}
    assert [*imported(second.replace("0.8", "0.7"))] == [f"{WRONG}-3"]
