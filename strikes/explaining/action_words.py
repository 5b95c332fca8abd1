"""A corporate action's terms and the working of its R, in the reader's language."""

from decimal import Decimal

from django.utils.translation import gettext as _

from refdata.notation import show_number
from strikes.engine.adjustments import R_DECIMALS, ActionTerms, Rights, SpecialDividend, Split


def show_amount(amount: Decimal, currency: str = "") -> str:
    """Such as "0.45 GBX", where pence could be taken for pounds."""
    return f"{show_number(amount, 2)} {currency}".strip()


def described(terms: ActionTerms, currency: str = "") -> str:
    match terms:
        case Split(before, after):
            values = {"before": show_number(before), "after": show_number(after)}
            if before > after:
                return _("Consolidation of %(before)s shares into %(after)s") % values
            return _("Share split of %(before)s into %(after)s") % values
        case SpecialDividend(amount, regular):
            values = {"amount": show_amount(amount, currency), "regular": show_amount(regular, currency)}
            if regular:
                return _("Special dividend of %(amount)s, beside a regular dividend of %(regular)s") % values
            return _("Special dividend of %(amount)s") % values
        case Rights(held, new, price):
            values = {"held": show_number(held), "new": show_number(new), "price": show_amount(price, currency)}
            return _("Rights issue of %(new)s for %(held)s at %(price)s") % values
        case _:
            return _("Adjustment by a stated factor")


def size_first_in_words(size_decimals: int, strike_decimals: int) -> str:
    """What stands in place of "times R" for a product that rounds the size first."""
    size = _("The contract size comes first: it is divided by the unrounded R, and rounded to %(size)s decimals.")
    if size_decimals == 0:
        size = _("The contract size comes first: it is divided by the unrounded R, and rounded to whole units.")
    strike = _("The strike is then multiplied by old size / new size, and rounded to %(strike)s decimals.")
    return f"{size} {strike}" % {"size": size_decimals, "strike": strike_decimals}


def working(terms: ActionTerms, closing_price: Decimal | None, r: Decimal | None) -> str:
    """The formula with its figures, and then its result. S stands for an unknown closing price."""
    price = show_number(closing_price, 2) if closing_price else "S"
    steps = ["R"]
    match terms:
        case Split(before, after):
            steps.append(f"{show_number(before)} / {show_number(after)}")
        case SpecialDividend(amount, regular) if regular:
            without_regular = f"{price} − {show_number(regular, 2)}"
            steps.append(f"({without_regular} − {show_number(amount, 2)}) / ({without_regular})")
        case SpecialDividend(amount):
            steps.append(f"({price} − {show_number(amount, 2)}) / {price}")
        case Rights(held, new, at):
            old_shares = f"{show_number(held)} × {price}"
            new_shares = f"{show_number(new)} × {show_number(at, 2)}"
            steps.append(f"({old_shares} + {new_shares}) / ({show_number(held + new)} × {price})")
    if r is not None:
        steps.append(show_number(r, R_DECIMALS))
    return " = ".join(steps)
