"""Which corporate action each reversal takes back."""

from collections import Counter

from refdata.models import CorporateAction
from refdata.models.base import Document
from refdata.records import kinds
from refdata.records.state import State


def action_code(product: str, ex_date: str, number: int) -> str:
    """The code of an ex-date's first action, its second, and so on."""
    return CorporateAction.code_of({"product": product, "ex_date": ex_date, "sequence": number if number > 1 else None})


def reversals_by_action(state: State) -> dict[str, Document]:
    """By the action's code. An ex-date's earliest reversal takes back its first action."""
    counted: Counter[tuple[str, str]] = Counter()
    found = {}
    for _code, reversal in sorted(state[kinds.REVERSALS].items()):
        key = (reversal["product"], reversal["ex_date"])
        counted[key] += 1
        found[action_code(*key, counted[key])] = reversal
    return found


def predecessor_code(action: Document) -> str | None:
    """The code of the action whose place this one takes."""
    if not action["sequence"]:
        return None
    return action_code(action["product"], action["ex_date"], action["sequence"] - 1)
