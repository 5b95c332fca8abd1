"""One series: its contracts, why it is listed, and the versions that it was adjusted from and to."""

from django.db.models import TextChoices
from django.http import Http404, HttpResponse

from refdata.access.roles import has_role
from refdata.ledger.reading import last_key_known
from refdata.ledger.tables import ISINS
from refdata.models.contract_terms import ExerciseStyle, Settlement, UnderlyingKind
from refdata.records import kinds
from strikes.contracts import isins, reading
from strikes.explaining import action_words
from strikes.models import Series, SeriesEnd, Side
from strikes.pages.series_origin import origin_of
from strikes.pages.viewpoint import Viewpoint, page
from strikes.prices.r_factors import Action
from strikes.series import lineage

_LABELLED: dict[str, type[TextChoices]] = {
    "side": Side,
    "exercise_style": ExerciseStyle,
    "settlement": Settlement,
    "underlying_kind": UnderlyingKind,
}


@page
def series(view: Viewpoint, pk: int) -> HttpResponse:
    versions = lineage.versions_of(view.book, pk, view.known_at)
    if not versions:
        raise Http404
    steps = []
    for version in versions:
        record = view.book.state[kinds.CORPORATE_ACTIONS].get(version.ended_by or "")
        action = Action.of(view.book, record) if record and version.end_reason == "adjustment" else None
        applied = action.applied() if action else None
        step: dict[str, object] = {"version": version}
        if record and action and applied:
            step["title"] = action_words.described(action.terms, view.book.products[action.product]["currency"])
            step["working"] = action_words.working(action.terms, applied.closing_price, applied.r_factor)
            step["is_size_first"] = action.as_applied().rounds_size_first
            step["source"] = record["source"]
            step["is_reversed"] = record["code"] in view.book.reversals
        if version.end_reason == SeriesEnd.Reason.REVERSAL:
            step["reversal"] = view.book.state[kinds.REVERSALS].get(version.ended_by or "")
        steps.append(step)
    this = next(version for version in versions if version.row["id"] == pk)
    product = this.row["product"]
    origin = origin_of(view.book, this, view.known_at)
    return view.render(
        "series",
        pk=pk,
        first=versions[0].row,
        this=this,
        name=view.book.amended.on(product, view.day)["name"] if product in view.book.products else "",
        has_expired=this.row["expiry"] < view.day.isoformat(),
        origin=origin,
        contracts=_contracts(view, origin.series, versions[0].row["id"]) if product in view.book.products else [],
        is_for_staff=view.request.user.is_staff and has_role(view.request.user),
        steps=steps,
        is_json_only=True,
        api=view.api_url("series-detail", str(pk)),
    )


def _contracts(view: Viewpoint, series: Series, first_of_line: int) -> list[dict[str, object]]:
    """Its call and its put, with their terms in the reader's language and the corrections of their ISINs."""
    last_isin = last_key_known(ISINS, view.known_at) if view.known_at else None
    corrections = list(isins.corrections(last_isin).filter(series=first_of_line).select_related("run"))
    contracts = []
    for row in reading.of_series(view.book, [series], view.day, last_isin):
        shown: dict[str, object] = dict(row)
        for key, choices in _LABELLED.items():
            if value := shown[key]:
                shown[key] = choices(str(value)).label
        shown["corrections"] = [each for each in corrections if each.side == row["side"]]
        contracts.append(shown)
    return contracts
