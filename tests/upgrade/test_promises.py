"""The comparison of answers and rows notices what it should."""

import pytest

from tests.upgrade.promises import changed_rows, differences, require_none

TABLE = {"rows": [["a", "b"], ["1", "2"]]}


def test_an_answer_may_gain_keys_and_last_columns():
    assert list(differences({"x": TABLE}, {"x": {"rows": [["a", "b", "c"], ["1", "2", ""]]}, "y": 1})) == []


def test_an_answer_may_not_change_otherwise():
    assert list(differences(TABLE, {"rows": [["a", "c", "b"], ["1", "", "2"]]}))
    assert list(differences({"x": [1]}, {"x": [1, 2]})) == ["/x: [1] became [1, 2]"]
    assert list(differences({"x": 1}, {})) == ["/x is gone"]


def test_a_table_may_only_gain_rows_and_columns():
    old = {"Run": [{"id": 1}]}
    assert list(changed_rows(old, {"Run": [{"id": 1, "note": ""}, {"id": 2}]})) == []
    assert list(changed_rows(old, {"Run": [{"id": 2}]})) == ["Run/0/id: 1 became 2"]
    assert list(changed_rows(old, {})) == ["Run: [{'id': 1}] became []"]


def test_a_failure_lists_each_break():
    with pytest.raises(pytest.fail.Exception, match="2 broken:\none\ntwo"):
        require_none(iter(["one", "two"]))


def test_a_text_may_gain_words_but_not_lose_or_reorder_them():
    old = {"words": ["R", "is", "1"]}
    assert not list(differences(old, {"words": ["R", "really", "is", "1"]}))
    assert list(differences(old, {"words": ["R", "is", "2"]}))
    assert list(differences(old, {"words": ["is", "R", "1"]}))
