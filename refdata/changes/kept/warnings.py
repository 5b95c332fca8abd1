"""The warnings that stood at a decision, and who ticked them. They are kept in English, the same for every reader."""

from collections.abc import Collection
from dataclasses import asdict, dataclass

from django.utils import translation

from refdata.changes.content import Review
from refdata.models import ChangeRequest, DecisionWarnings

_LANGUAGE = "en"


@dataclass(frozen=True)
class KeptWarning:
    text: str
    #: In the checker's language.
    as_read: str
    #: The checker's name at the time. Empty if it was not ticked.
    ticked_by: str


def keep(review: Review, *, checker: str, ticked: Collection[str]) -> None:
    """Call this before the decision changes anything. `ticked` has texts in the active language."""
    ticked = set(ticked)
    kept = []
    for as_read, text in zip(review.warnings, _in_english(review), strict=True):
        ticked_by = checker if as_read in ticked else ""
        kept.append(KeptWarning(text=text, as_read=as_read, ticked_by=ticked_by))
    DecisionWarnings.objects.create(request=review.request, warnings=[asdict(warning) for warning in kept])


def _in_english(review: Review) -> list[str]:
    """Their order is the same in every language. If they do not pair up, as after midnight, they stay as read."""
    if not review.warnings or translation.get_language() == _LANGUAGE:
        return review.warnings
    with translation.override(_LANGUAGE):
        english = Review(review.request, against=review.version).warnings
    return english if len(english) == len(review.warnings) else review.warnings


def kept_warnings(request: ChangeRequest) -> list[KeptWarning] | None:
    """None if nothing was kept: no checker has decided on the request, or one did under an earlier release."""
    stored = DecisionWarnings.objects.filter(request=request).first()
    return None if stored is None else warnings_in(stored)


def warnings_in(stored: DecisionWarnings) -> list[KeptWarning]:
    return [KeptWarning(**warning) for warning in stored.warnings]
