"""A draft, seen as the circular that it applies: one model, and one schedule that converts to it."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property

from django.contrib.auth.models import User

from refdata.changes.content import Review
from refdata.models import ChangeRequest
from refdata.models.base import Document
from refdata.records import kinds, state
from refdata.records.documents import Change
from refdata.records.state import State
from strikes.admin.circular.unsaved import Unsaved

_LONGEST_CODE = 32


@dataclass
class Circular:
    maker: User
    draft: ChangeRequest
    unsaved: Unsaved

    @cached_property
    def review(self) -> Review:
        return Review(self.draft)

    @cached_property
    def state(self) -> State:
        """The kinds that the draft leaves alone stay the very same objects, so that their search index is reused."""
        changed = {change.kind: self.review.after[change.kind] for change in self.review.changes}
        return state.load(self.review.version) | changed

    def _drafted(self, kind: str) -> list[Change]:
        return [change for change in self.review.changes if change.kind == kind and change.after]

    @cached_property
    def schedule(self) -> Document | None:
        drafted = {change.code: change.after for change in self._drafted(kinds.SCHEDULES)}
        return drafted.get(schedule_code(self.draft.reference)) or next(iter(drafted.values()), None)

    @property
    def conversions(self) -> list[Document]:
        return list(self.schedule["conversions"]) if self.schedule else []

    @cached_property
    def new_model(self) -> Document | None:
        """The model that the draft brings."""
        added = {change.code: change.after for change in self._drafted(kinds.STRIKE_MODELS) if not change.before}
        for conversion in self.conversions:
            if conversion["model"] in added:
                return added[conversion["model"]]
        return next(iter(added.values()), None)

    @cached_property
    def model(self) -> Document | None:
        """The model that the stages convert to, new or not."""
        if self.new_model:
            return self.new_model
        code = self.conversions[0]["model"] if self.conversions else self.unsaved.chosen_model
        return self.state[kinds.STRIKE_MODELS].get(code)

    def is_published(self, kind: str, code: str) -> bool:
        return code in self.review.before[kind]

    @property
    def source(self) -> str:
        return source_note(self.draft.reference, self.draft.title)


def replacing(kind: str, old: Document | None, new: Document | None) -> list[Change]:
    """The changes that put one record in the place of another, whose code may differ."""
    if old and new and old["code"] == new["code"]:
        return [Change(kind, new["code"], old, new)]
    changes = [Change(kind, old["code"], old, None)] if old else []
    if new:
        changes.append(Change(kind, new["code"], None, new))
    return changes


def source_note(reference: str, title: str) -> str:
    """It has no words of ours, because a note is shown as it is in every language."""
    return ": ".join(filter(None, [reference, title]))


def schedule_code(reference: str) -> str:
    """The reference, as far as a code can spell it."""
    letters = unicodedata.normalize("NFKD", reference)
    code = "".join(letter for letter in letters if not unicodedata.combining(letter)).upper()
    code = re.sub(r"\s*/\s*", "/", code)
    return _joined(re.sub(r"[^A-Z0-9/_-]+", "-", code))


def model_code(reference: str) -> str:
    return _joined("MODEL-" + schedule_code(reference).replace("/", "-"))


def _joined(code: str) -> str:
    return re.sub(r"([/_-])[/_-]+", r"\1", code)[:_LONGEST_CODE].strip("/_-")
