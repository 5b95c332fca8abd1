"""Reversals that no run could carry out, and corporate actions that would stand in the way of one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from refdata.hooks import Problem
from refdata.models.base import Document
from refdata.notation import show_date
from refdata.records import kinds
from refdata.records.documents import Change
from refdata.records.reversals import action_code, due_date, predecessor_code
from refdata.records.state import State
from strikes.engine.errors import RuleError
from strikes.explaining.rule_words import explain_error
from strikes.models import AppliedRecord
from strikes.rules.rulebook import Rulebook
from strikes.series.last_runs import last_run_day

_ACTIONS = kinds.CORPORATE_ACTIONS
_REVERSALS = kinds.REVERSALS
#: A record's kind and code.
_Key = tuple[str, str]


class _Fault(NamedTuple):
    field: str
    message: str


class _Obstacle(NamedTuple):
    """An action that adjusts the series further before a reversal gets to them. Both are given by their codes."""

    reversal: str
    action: str


def problems(before: State, after: State, changes: Sequence[Change]) -> Iterator[Problem]:
    by_product: dict[str, set[_Key]] = {}
    for change in changes:
        record = change.after or change.before
        if record and change.kind in (_ACTIONS, _REVERSALS):
            by_product.setdefault(record["product"], set()).add((change.kind, change.code))
    old = Rulebook(before)
    new = Rulebook(after)
    for product, changed in by_product.items():
        check = _ProductCheck(old=old, new=new, product=product, changed=changed)
        yield from check.problems()


@dataclass(kw_only=True)
class _ProductCheck:
    old: Rulebook
    new: Rulebook
    product: str
    #: Those of its actions and reversals that the request adds, changes or deletes.
    changed: set[_Key]

    def problems(self) -> Iterator[Problem]:
        yield from self._without_reversed_predecessor()
        reversals = self._records(self.new, _REVERSALS)
        if not reversals:
            return
        applied = AppliedRecord.objects.filter(product=self.product).order_by("id")
        in_order = list(applied.values_list("kind", "code"))
        found = []
        for reversal in reversals:
            if (_REVERSALS, reversal["code"]) not in self.changed:
                continue
            fault = self._lack_of_action(reversal, in_order) or self._lack_of_listing(reversal)
            if fault:
                found.append(Problem(_REVERSALS, reversal["code"], (fault.field,), fault.message))
        yield from found or self._new_obstacles(in_order)

    def _records(self, book: Rulebook, kind: str) -> list[Document]:
        return [record for _day, record in book.dated_records(kind, self.product)]

    def _without_reversed_predecessor(self) -> Iterator[Problem]:
        for action in self._records(self.new, _ACTIONS):
            predecessor = predecessor_code(action)
            if predecessor is None or predecessor in self.new.reversals:
                continue
            if (_ACTIONS, action["code"]) in self.changed:
                message = _("It takes the place of action %(action)s, so that one needs a reversal first.")
                yield Problem(_ACTIONS, action["code"], ("sequence",), message % {"action": predecessor})
            elif deleted := self.old.reversals.get(predecessor):
                message = _("Action %(action)s waits for this reversal. Delete that too, or keep the reversal.")
                yield Problem(_REVERSALS, deleted["code"], (), message % {"action": action["code"]})

    def _lack_of_action(self, reversal: Document, applied: Sequence[_Key]) -> _Fault | None:
        """An ex-date's reversals take back its actions in order, so a new one must come last and find one left."""
        ex_date = reversal["ex_date"]
        actions = self.new.state[_ACTIONS]
        if action_code(self.product, ex_date, 1) not in actions:
            return _Fault("ex_date", _("The product has no corporate action with this ex-date."))
        of_ex_date = [each for each in self._records(self.new, _REVERSALS) if each["ex_date"] == ex_date]
        others = [each for each in of_ex_date if each is not reversal]
        if action_code(self.product, ex_date, len(of_ex_date)) not in actions:
            message = _("Reversal %(reversal)s takes this action back already.")
            return _Fault("ex_date", message % {"reversal": others[-1]["code"]})
        is_new = reversal["code"] not in self.old.state[_REVERSALS]
        if is_new and of_ex_date[-1] is not reversal:
            message = _("This ex-date has a reversal from %(day)s. A further one must be later.")
            return _Fault("effective_date", message % {"day": show_date(of_ex_date[-1]["effective_date"])})
        action = action_code(self.product, ex_date, of_ex_date.index(reversal) + 1)
        if (_ACTIONS, action) not in applied:
            message = _("No run has applied action %(action)s yet. Delete or edit it instead.")
            return _Fault("ex_date", message % {"action": action})
        return None

    def _lack_of_listing(self, reversal: Document) -> _Fault | None:
        """A day that is closed, or that has been passed, stands for the next run."""
        expiries = self.new.rules(self.product).expiries
        day = max(date.fromisoformat(reversal["effective_date"]), last_run_day(self.product) or date.min)
        try:
            day = expiries.exchange.on_or_after(day)
        except RuleError as error:
            return _Fault("effective_date", explain_error(error))
        if not expiries.is_listed(day):
            return _Fault("effective_date", _("The product is not listed on %(day)s.") % {"day": show_date(day)})
        return None

    def _new_obstacles(self, applied: Sequence[_Key]) -> Iterator[Problem]:
        """Each is shown on the record that the request changes."""
        known = set(self._obstacles(self.old, applied))
        for obstacle in self._obstacles(self.new, applied):
            if obstacle in known:
                continue
            values = obstacle._asdict()
            if (_ACTIONS, obstacle.action) in applied:
                message = _(
                    "Action %(action)s was applied after the wrong one, and actions are taken back latest first. "
                    "It needs a reversal too, for the same day or an earlier one."
                )
                yield Problem(_REVERSALS, obstacle.reversal, ("ex_date",), message % values)
            elif (_REVERSALS, obstacle.reversal) in self.changed or (_ACTIONS, obstacle.action) not in self.changed:
                action = self.new.state[_ACTIONS][obstacle.action]
                values["day"] = show_date(due_date(action, self.new.reversals))
                message = _(
                    "Action %(action)s would be applied first, and actions are taken back latest first. "
                    "Date the reversal %(day)s or earlier."
                )
                yield Problem(_REVERSALS, obstacle.reversal, ("effective_date",), message % values)
            else:
                message = _(
                    "It would be applied before reversal %(reversal)s, and actions are taken back latest first. "
                    "Bring that reversal forward to this action's day, or delete it."
                )
                yield Problem(_ACTIONS, obstacle.action, ("ex_date",), message % values)

    def _obstacles(self, book: Rulebook, applied: Sequence[_Key]) -> Iterator[_Obstacle]:
        actions = self._records(book, _ACTIONS)
        for wrong in actions:
            reversal = book.reversals.get(wrong["code"])
            if reversal is None or (_REVERSALS, reversal["code"]) in applied:
                continue
            if (_ACTIONS, wrong["code"]) not in applied:
                continue
            applied_since = applied[applied.index((_ACTIONS, wrong["code"])) + 1 :]
            for other in actions:
                if (_ACTIONS, other["code"]) in applied_since:
                    is_in_the_way = not _is_taken_back_by(book, other, reversal["effective_date"], applied)
                elif (_ACTIONS, other["code"]) in applied or other["ex_date"] < wrong["ex_date"]:
                    is_in_the_way = False  # One with an earlier ex-date waits for the reversal.
                else:
                    is_in_the_way = due_date(other, book.reversals) < reversal["effective_date"]
                if is_in_the_way:
                    yield _Obstacle(reversal=reversal["code"], action=other["code"])


def _is_taken_back_by(book: Rulebook, action: Document, day: str, applied: Sequence[_Key]) -> bool:
    reversal = book.reversals.get(action["code"])
    return reversal is not None and (reversal["effective_date"] <= day or (_REVERSALS, reversal["code"]) in applied)
