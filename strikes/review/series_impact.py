"""What a request does to series: by its approval alone, and through the coming runs."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import islice

from refdata.hooks import Effect, Rehearsal, SeriesImpact
from refdata.records import kinds
from refdata.records.documents import Change
from refdata.records.state import State
from strikes.prices.r_factors import Action
from strikes.review import corporate_actions
from strikes.review.action_plans import plan_in
from strikes.review.comparing.listed_chains import effects_on_chains
from strikes.review.comparing.rulebook_pair import old_and_new
from strikes.review.rehearsing.differences import Differences
from strikes.review.rehearsing.sides import Side, rehearse_one, rehearse_under
from strikes.review.warnings import rehearsed, series_warnings
from strikes.review.warnings.renamed_contracts import of_renamed_contracts
from strikes.rules.rulebook import Rulebook
from strikes.rules.snapshot import today
from strikes.series.last_runs import last_run_days

#: Other ladders only add series, which no count depends on. So a change to a whole market is shown for a part of it:
#: for so many products, or as many as take so many days' plans.
_MOST_PRODUCTS = 200
_MOST_PLANS = 3000


def series_impact(before: State, after: State, changes: Sequence[Change], effects: Sequence[Effect]) -> SeriesImpact:
    old, new = old_and_new(before, after)
    last_days = last_run_days()
    differs_from: dict[str, date | None] = {}
    for effect in effects:
        if effect.action == "changed":
            differs_from |= {product: effect.ladders_from for product in effect.products if product in last_days}
    on_approval = list(effects_on_chains(old, new, differs_from, last_days))

    records = _records_by_product(changes)
    differences = Differences()
    warnings = {}
    for without, with_request in _rehearsed(old, new, {product: differs_from.get(product) for product in records}):
        differences.add(without, with_request)
        warnings[with_request.product] = list(_of_records(new, records[with_request.product], without, with_request))

    def rehearse_the_rest() -> Rehearsal:
        others = {product: day for product, day in sorted(differs_from.items()) if day and product not in records}
        return _with_other_ladders(differences, old, new, others)

    found = [*on_approval, *differences.effects]
    return SeriesImpact(
        effects=found,
        warnings=[
            *_of_products(new, changes, last_days),
            *of_renamed_contracts(changes, last_days),
            *(warning for product in sorted(warnings) for warning in warnings[product]),
            *series_warnings.of_amendments_already_run(changes, last_days),
            *series_warnings.of_earlier_ends(on_approval),
        ],
        products=frozenset([*records, *(effect.product for effect in found)]),
        rehearse=rehearse_the_rest,
    )


def _records_by_product(changes: Sequence[Change]) -> dict[str, list[Change]]:
    """The changes that a run acts on. A retirement is one of them."""
    found = defaultdict(list)
    for change in changes:
        if change.kind in kinds.FOR_THE_RUNS:
            found[(change.after or change.before or {})["product"]].append(change)
        elif change.kind == kinds.PRODUCTS and _changes_retirement(change):
            found[change.code].append(change)
    return found


def _changes_retirement(change: Change) -> bool:
    return bool(change.before and change.after and change.before["retired_on"] != change.after["retired_on"])


def _rehearsed(old: Rulebook, new: Rulebook, through: Mapping[str, date | None]) -> Iterator[tuple[Side, Side]]:
    """Each product without and with the request. One that it adds has no runs without it, and one deleted has none."""
    in_both = {product: day for product, day in through.items() if product in old.products and product in new.products}
    for sides in rehearse_under([old, new], in_both):
        yield sides[0], sides[1]
    for product in sorted(through.keys() & new.products.keys() - in_both.keys()):
        side = rehearse_one(new, product)
        yield Side(product, side.rules, side.state, side.prices, plans=()), side


def _with_other_ladders(
    differences: Differences, old: Rulebook, new: Rulebook, others: Mapping[str, date | None]
) -> Rehearsal:
    """Each is rehearsed up to its first changed ladder."""
    left_out = len(others)
    plans = 0
    for without, with_request in _rehearsed(old, new, dict(islice(others.items(), _MOST_PRODUCTS))):
        differences.add(without, with_request)
        left_out -= 1
        plans += len(without.plans) + len(with_request.plans)
        if plans >= _MOST_PLANS:
            break
    return differences.rehearsal(left_out)


def _of_records(book: Rulebook, changes: Sequence[Change], without: Side, with_request: Side) -> Iterator[str]:
    # An action is put off by deleting it and adding another.
    adds_an_action = any(change.kind == kinds.CORPORATE_ACTIONS and change.before is None for change in changes)
    for change in changes:
        if change.kind == kinds.CORPORATE_ACTIONS and change.after is None and not adds_an_action:
            yield rehearsed.of_deleted_action(change.code, without)
        elif change.after is None:
            continue
        elif change.kind == kinds.WITHDRAWALS:
            yield from rehearsed.of_replaced_withdrawal(change.code, without, with_request)
            yield from rehearsed.of_withdrawal(change.after, with_request)
        elif change.kind == kinds.EXTRA_STRIKES:
            yield from series_warnings.of_extra_strikes(book, change.after, with_request.state.last_day or today())
        elif change.kind == kinds.CORPORATE_ACTIONS:
            yield from corporate_actions.warnings(book, plan_in(with_request, Action.of(book, change.after)))
    yield from rehearsed.of_held_back(without, with_request)


def _of_products(book: Rulebook, changes: Sequence[Change], last_days: Mapping[str, date]) -> Iterator[str]:
    for change in changes:
        if change.kind != kinds.PRODUCTS or change.after is None:
            continue
        yield from series_warnings.of_actions_after_retirement(book, change.after)
        if change.before and change.code in last_days:
            if change.before["strike_decimals"] != change.after["strike_decimals"]:
                yield series_warnings.of_other_decimals(change.code)
            if (change.after["retired_on"] or "9999") > (change.before["retired_on"] or "9999"):
                yield from series_warnings.of_later_retirement(change.code, last_days[change.code])
