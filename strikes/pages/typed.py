"""Prices and dates as people type them into a page."""

from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from refdata.api import params
from refdata.files import dates, numbers
from refdata.notation import plain, shorten, show_number, uses_decimal_comma


class WhichPrice(ValueError):
    """The text could be two numbers. `choices` holds each in a spelling that cannot be mistaken."""

    def __init__(self, text: str, small: Decimal, large: Decimal) -> None:
        self.choices = [show_number(small, 4), plain(large)]
        values = {"text": shorten(text), "small": self.choices[0], "large": self.choices[1]}
        super().__init__(_("Which price do you mean by %(text)s: %(small)s or %(large)s?") % values)


def typed_price(text: str) -> Decimal:
    """16,30 is 16.30. In English 1.250 has a decimal point; 1,250 could be either number in any language."""
    text = text.strip()
    try:
        mark = numbers.POINT if "," not in text and not uses_decimal_comma() else None
        return params.price(plain(numbers.read_number(text, mark)))
    except numbers.AmbiguousNumber as error:
        raise WhichPrice(text, *error.choices) from None
    except ValueError:
        return params.price("")  # Raises the one message that says what a price may be.


def typed_day(text: str) -> date:
    return params.day(dates.read_date(text.strip()).isoformat())
