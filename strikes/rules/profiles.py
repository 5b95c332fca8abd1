"""What a product's rules follow from, as one value that products with the same rules share."""

from datetime import date
from typing import NamedTuple

from strikes.engine.expiring.expiries import ExpiryKey


class Announced(NamedTuple):
    """From a day on, an expiry has another last trading day."""

    day: date
    key: ExpiryKey
    last_trading_day: date


class ValuesInForce(NamedTuple):
    """The amendable values that rules follow from, as they are from a day on."""

    day: date
    group: str | None
    cycle: str
    close_of_trading: str | None


Terms = ValuesInForce  # Its released name.


class Profile(NamedTuple):
    """The group, cycle and close of trading are those of the product's first day."""

    group: str | None
    cycle: str
    starting_model: str | None
    strike_decimals: int
    close_of_trading: str | None
    weeklies_from: str | None
    listed_from: str | None
    retired_on: str | None
    #: The conversions that name the product, each as its schedule and position there.
    conversions: tuple[tuple[str, int], ...]
    #: The overrides that hold for every day asked about, and those that hold from a day on.
    overrides: tuple[tuple[ExpiryKey, date], ...]
    announced: tuple[Announced, ...] = ()
    amended: tuple[ValuesInForce, ...] = ()
    no_new_expiries_from: str | None = None
    first_month: str = ""

    @property
    def all_terms(self) -> list[ValuesInForce]:
        return [ValuesInForce(date.min, self.group, self.cycle, self.close_of_trading), *self.amended]

    def terms_on(self, day: date) -> ValuesInForce:
        return [terms for terms in self.all_terms if terms.day <= day][-1]

    @property
    def always_listed(self) -> "Profile":
        """Without the day of the first listing, in which alone most products of a group differ."""
        return self._replace(listed_from=None)

    @property
    def of_expiries(self) -> "Profile":
        """Without what each product can have of its own and still share its expiries with others."""
        return self._replace(listed_from=None, retired_on=None, no_new_expiries_from=None, conversions=())
