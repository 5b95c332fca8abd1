"""Which corporate action each reversal takes back, and which action takes its place."""

from collections import Counter
from collections.abc import Mapping

from refdata.models import CorporateAction
from refdata.models.base import Document
from refdata.models.corporate_actions import WAYS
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


def successor_code(action: Document) -> str:
    """The code of the action that takes this one's place, if one does."""
    return action_code(action["product"], action["ex_date"], (action["sequence"] or 1) + 1)


def due_date(action: Document, reversals: Mapping[str, Document]) -> str:
    """The ex-date, or for an action that takes a wrong one's place, the day of that one's reversal."""
    reversal = reversals.get(predecessor_code(action) or "")
    return str(reversal["effective_date"] if reversal else action["ex_date"])


class ActionPlaces:
    """Which action a maker's values are for. The form, the API and files all ask here, so nobody types a sequence."""

    def __init__(self, state: State) -> None:
        self._actions = state[kinds.CORPORATE_ACTIONS]
        self._reversed = reversals_by_action(state).keys() & self._actions.keys()

    def is_reversed(self, code: str) -> bool:
        return code in self._reversed

    def placed(self, values: Document, *, is_new: bool = False) -> Document:
        """The values with the code and sequence of their ex-date's first action that is not reversed.

        Values that only repeat a reversed action, as an export does, stay with it unless the maker adds them as new.
        """
        code = CorporateAction.code_of(values)
        sequence = values.get("sequence")
        while self.is_reversed(code):
            action = self._actions[code]
            if not is_new and _repeats(values, action):
                break
            code = successor_code(action)
            sequence = (action["sequence"] or 1) + 1
        return values | {"code": code, "sequence": sequence}


def _repeats(values: Document, action: Document) -> bool:
    """Whether they adjust just as the action does. A term that is left out is not the action's: it may be the fault."""
    for names in (*WAYS.values(), ("closing_price",)):
        if any(values.get(name) != action[name] for name in names):
            return False
    return values.get("size_decimals") in (None, action["size_decimals"])
