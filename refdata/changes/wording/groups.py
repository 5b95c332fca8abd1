"""A request's changes with the equal ones taken together, and the odd ones first."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from refdata.changes.wording.diff import Diff, Line
from refdata.changes.wording.odd_ones import Oddity
from refdata.changes.wording.sentences import lines_without, sentence, sentence_on_equal_changes
from refdata.records import kinds
from refdata.records.documents import Change
from refdata.records.products_in_force import Products
from refdata.records.state import State

#: What each new product has for itself. It stands beside the product's code.
_OWN_OF_NEW_PRODUCT = ("name", "underlying_isin")
#: Two new products are read more easily one by one.
_FEWEST_NEW_PRODUCTS = 3


class ComparedLine(NamedTuple):
    line: Line
    #: Set where the value is unlike that of the other changes.
    oddity: Oddity | None


@dataclass
class Group:
    """One change, or several that do the same to different products."""

    diffs: list[Diff]
    products: Products
    data: State
    oddities: list[Oddity] = field(default_factory=list)

    @property
    def first(self) -> Diff:
        return self.diffs[0]

    @property
    def anchor(self) -> str:
        return anchor_of(self.first.change)

    @property
    def kind_name(self) -> str:
        meta = kinds.MODELS[self.first.change.kind]._meta
        return str(meta.verbose_name if len(self.diffs) == 1 else meta.verbose_name_plural)

    @property
    def key(self) -> str:
        """What tells a product's record from its others, where the lines do not show that."""
        change = self.first.change
        return change.code.removeprefix(self.first.product).lstrip("-") if change.action == "changed" else ""

    @property
    def names(self) -> list[str]:
        return [f"{diff.product} {diff.company}".strip() for diff in self.diffs]

    @property
    def adds_products(self) -> bool:
        return _adds_a_product(self.first.change)

    @cached_property
    def lines(self) -> list[ComparedLine]:
        lines = _common_lines(self.first) if len(self.diffs) > 1 else _own_lines(self.first)
        by_label = {oddity.label: oddity for oddity in self.oddities}
        found = [ComparedLine(line, by_label.pop(line.label, None)) for line in lines]
        return found + [ComparedLine(Line(label, "", ""), oddity) for label, oddity in by_label.items()]

    @cached_property
    def sentence(self) -> str:
        if len(self.diffs) == 1:
            return sentence(self.first.change, self.products, self.data)
        return sentence_on_equal_changes(self.first, _common_lines(self.first), len(self.diffs))


def anchor_of(change: Change) -> str:
    return f"change-{change.kind}-{change.code}".replace(" ", "_")


def grouped(changes: Sequence[Change], oddities: Sequence[Oddity], products: Products, data: State) -> list[Group]:
    """The odd changes, then the rest in their own order. `products` and `data` are as they will be."""
    odd: dict[tuple[object, ...], list[Oddity]] = defaultdict(list)
    for oddity in oddities:
        odd[oddity.diff.change.kind, oddity.diff.change.code].append(oddity)
    equal: dict[tuple[object, ...], list[Diff]] = defaultdict(list)
    for change in changes:
        diff = Diff(change, products)
        stands_alone = (change.kind, change.code) in odd or not diff.product or _has_own_words(change)
        key = (change.kind, change.code) if stands_alone else (change.kind, change.action, *_likeness(diff))
        equal[key].append(diff)
    groups = []
    for key, diffs in equal.items():
        if _adds_a_product(diffs[0].change) and 1 < len(diffs) < _FEWEST_NEW_PRODUCTS:
            groups += [Group([diff], products, data) for diff in diffs]
        else:
            groups.append(Group(diffs, products, data, odd.get(key, [])))
    return sorted(groups, key=lambda group: not group.oddities)


def _has_own_words(change: Change) -> bool:
    return change.kind in (kinds.CORPORATE_ACTIONS, kinds.REVERSALS)


def _adds_a_product(change: Change) -> bool:
    return change.kind == kinds.PRODUCTS and change.before is None


def _likeness(diff: Diff) -> tuple[object, ...]:
    """Equal for changes that do the same to their products. It reads no labels, as a request can have thousands."""
    change = diff.change
    before = change.before or {}
    after = change.after or {}
    replaced = diff.replaced or {}
    own = ("code", "product", *(_OWN_OF_NEW_PRODUCT if _adds_a_product(change) else ()))
    found: list[object] = []
    if change.kind != kinds.PRODUCTS:
        found += [(after or before)[name] for name in kinds.MODELS[change.kind].key_fields if name not in own]
    for name in after or before:
        was, now = before.get(name), after.get(name)
        is_empty = was in (None, "") and now in (None, "")
        if name not in own and was != now and not is_empty:
            found.append(repr((name, was, now, replaced.get(name) if name != "source" else None)))
    return tuple(found)


def _own_lines(diff: Diff) -> list[Line]:
    """The product stands in the heading. Strikes are set apart, or 76 and 880 would read as one number."""
    lines = lines_without(diff.change.kind, diff.named_lines, "product")
    others = lines_without(diff.change.kind, lines, "strikes") if diff.product else lines
    return [line if line in others else _set_apart(line) for line in lines]


def _set_apart(line: Line) -> Line:
    return Line(line.label, line.before.replace(" ", " · "), line.after.replace(" ", " · "))


def _common_lines(diff: Diff) -> list[Line]:
    own = _OWN_OF_NEW_PRODUCT if _adds_a_product(diff.change) else ()
    return lines_without(diff.change.kind, _own_lines(diff), *own)
