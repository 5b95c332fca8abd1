"""A split or consolidation read back to the maker, so that a ratio the wrong way round shows."""

from decimal import Decimal

from django.utils.translation import gettext as _

from refdata.models.strike_models import MAX_PRICE
from refdata.notation import show_number

_EXAMPLE_STRIKE = Decimal(60)


def ratio_in_words(*, before: Decimal, after: Decimal) -> str:
    """Empty for numbers of shares that make no ratio."""
    if before == after or not all(0 < shares <= MAX_PRICE for shares in (before, after)):
        return ""
    if after > before:
        text = _("A split of %(before)s into %(after)s: more shares, each worth less. Strike %(old)s becomes %(new)s.")
    else:
        text = _(
            "A consolidation of %(before)s into %(after)s: fewer shares, each worth more. "
            "Strike %(old)s becomes %(new)s."
        )
    strike = Decimal(f"{_EXAMPLE_STRIKE * before / after:.2f}")
    numbers = {"before": before, "after": after, "old": _EXAMPLE_STRIKE, "new": strike}
    return text % {name: show_number(number) for name, number in numbers.items()}
