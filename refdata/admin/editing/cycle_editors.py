"""The forms of expiry cycles and weekly cycles, which show their rule as far as it has been typed."""

from dataclasses import dataclass
from functools import cached_property

from django.http import QueryDict
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from refdata.admin.editing.editors import Editor
from refdata.admin.editing.field_groups import ShownGroup, grouped
from refdata.admin.editing.prefilling import value_so_far
from refdata.changes.checks import cycles
from refdata.changes.checks.amendments import uses
from refdata.changes.checks.single_record import record_problems
from refdata.hooks import Problem
from refdata.models.base import Document
from refdata.notation import name_some
from refdata.records import documents
from refdata.records.documents import Change
from refdata.records.state import State, overlay

#: Left empty, these have their defaults.
_MOVE_FIELDS = ("if_closed", "shift_days")
#: A cycle's values that bear on no date, so that its preview need not wait for them.
_STAND_INS = {"name": "-", "max_term_months": 1, "lepo_expiries": 0, "min_days_for_new_series": 0, "retired_on": None}


@dataclass(frozen=True, kw_only=True)
class RulePreview:
    #: With the record in it.
    state: State
    #: None until it states a whole rule.
    record: Document | None
    #: Why there are no dates to show.
    hindrances: tuple[str, ...] = ()
    #: The products that the rule will reach, in a sentence.
    reach: str = ""


class RuleEditor(Editor):
    #: The field that names the record from which the dates come. The words need none.
    dated_by: str
    stand_ins: Document = {}

    def __init__(self, kind: str, state: State, start: Document, data: QueryDict | None, *, adding: bool) -> None:
        super().__init__(kind, state, start, data, adding=adding)
        for name in _MOVE_FIELDS:
            self.form.fields[name].required = False

    @property
    def groups(self) -> list[ShownGroup]:
        return grouped(self.form, self.model.kind.form, may_fold=True)

    @property
    def watched(self) -> list[str]:
        """The fields on which the preview depends."""
        return [name for name in self.form.fields if name not in (*self.stand_ins, "code", "source")]

    def document(self) -> Document | None:
        document = super().document()
        return document and self._with_default_move(document)

    def _with_default_move(self, document: Document) -> Document:
        blank = documents.complete(self.model, {})
        return document | {name: document[name] or blank[name] for name in _MOVE_FIELDS}

    @cached_property
    def preview(self) -> RulePreview:
        record = self._so_far()
        faults = [*self._unreadable_moves(), *record_problems(self.kind, record)]
        is_whole = all(fault.path == (self.dated_by,) for fault in faults)
        change = Change(self.kind, record["code"], None, record)
        state = overlay(self.state, [change])
        faults = faults or list(cycles.weekly_cycle_problems(state, [change]))
        return RulePreview(
            state=state,
            record=record if is_whole else None,
            hindrances=self._in_words(faults),
            reach="" if faults else self._reach(record),
        )

    def _so_far(self) -> Document:
        typed = {name: documents.encode(value_so_far(self.form, name)) for name in self.watched}
        record = self._with_default_move(self.start | self.stand_ins | typed)
        # A new cycle's dates need no code, so the preview does not wait for one.
        record["code"] = self.start["code"] or "PREVIEW-OF-A-NEW-CYCLE"
        return record | {"code": self.model.code_of(record)}

    def _unreadable_moves(self) -> list[Problem]:
        """Such a value must not be shown as if it were the default."""
        names = [name for name in _MOVE_FIELDS if self.form[name].value() not in (None, "")]
        unread = [name for name in names if value_so_far(self.form, name) is None]
        return [Problem(self.kind, "", (name,), _("This cannot be read.")) for name in unread]

    def _in_words(self, faults: list[Problem]) -> tuple[str, ...]:
        missing = []
        lines = []
        for fault in faults:
            name = str(fault.path[0])
            if name not in self.form.fields:
                continue
            label = str(self.form[name].label)
            if fault.message == _("This field is required."):
                missing.append(label)
            else:
                lines.append(f"{label}: {fault.message}")
        if missing:
            lines.append(_("To see the dates, fill in: %(fields)s.") % {"fields": ", ".join(missing)})
        return tuple(lines)

    def _reach(self, record: Document) -> str:
        return ""


class CycleEditor(RuleEditor):
    dated_by = "calendar"
    stand_ins = _STAND_INS

    def __init__(self, kind: str, state: State, start: Document, data: QueryDict | None, *, adding: bool) -> None:
        super().__init__(kind, state, start, data, adding=adding)
        self.form.fields["family"].help_text = _("Options on bond futures have a rule of their own.")


class WeeklyCycleEditor(RuleEditor):
    dated_by = "cycle"

    def _reach(self, record: Document) -> str:
        codes = set()
        for use in uses(self.state, "cycle").get(record["cycle"], ()):
            codes.add(self.state[use.kind][use.code].get("product", use.code))
        if not codes:
            return ""
        text = ngettext(
            "%(count)s product is on this cycle: %(codes)s. It has these weeklies from its “Weeklies from”, "
            "or else from its first day.",
            "%(count)s products are on this cycle: %(codes)s. Each has these weeklies from its “Weeklies from”, "
            "or else from its first day.",
            len(codes),
        )
        return text % {"count": len(codes), "codes": name_some(sorted(codes), 5)}
