"""The fields of stored documents, in their order, and what each means in a document that lacks it.

This is a stored format. A model's default is what a new record gets, and may change; these values never do, because
old revisions are read through them. A new field goes last in its model, as "not stated".
"""

from typing import Any

_CODE = {"code": ""}
_NAMED = {"code": "", "name": ""}
_SOURCE = {"source": ""}
_RETIRABLE = {"retired_on": None, "source": ""}
_EXPIRY = {"code": "", "product": None, "contract_month": "", "week": None}

ABSENT: dict[str, dict[str, Any]] = {
    "Calendar": {**_NAMED, "first_year": None, "last_year": None, **_SOURCE},
    "Holiday": {"name": "", "date": None, "announced_on": None},
    "CashMarket": {**_NAMED, **_RETIRABLE},
    "StrikeModel": {**_NAMED, **_RETIRABLE},
    "Term": {"months": None, "strikes_each_side": None},
    "Band": {"lower": None, "upper": None, "interval": None},
    "ExpiryCycle": {
        **_NAMED,
        "family": "equity",
        "max_term_months": None,
        "monthly": None,
        "quarterly": 0,
        "half_yearly": 0,
        "yearly": 0,
        "lepo_expiries": 0,
        "min_days_for_new_series": 0,
        "calendar": None,
        "second_calendar": None,
        **_RETIRABLE,
        "ends_on": "",
    },
    "ProductGroup": {
        **_NAMED,
        "cash_market": None,
        "starting_model": None,
        "days_before_third_friday": 0,
        **_RETIRABLE,
        "calendar": None,
    },
    "Product": {
        **_NAMED,
        "group": None,
        "cycle": None,
        "starting_model": None,
        "underlying_isin": "",
        "currency": "EUR",
        "strike_decimals": 2,
        "listed_from": None,
        "future": "",
        "price_decimals": None,
        "tick_size": None,
        "tick_value": None,
        "close_of_trading": None,
        "weeklies_from": None,
        **_RETIRABLE,
        "contract_size": None,
        "no_new_expiries_from": None,
    },
    "ConversionSchedule": {**_CODE, "title": "", "published_on": None, **_SOURCE},
    "Conversion": {"effective_date": None, "model": None, "reaches_existing": False},
    "ConvertedGroup": {"group": None},
    "ConvertedProduct": {"product": None},
    "ExpiryOverride": {**_EXPIRY, "last_trading_date": None, **_SOURCE, "announced_on": None},
    "EarlierDate": {"announced_on": None, "last_trading_date": None},
    "ExtraStrikes": {**_EXPIRY, "strikes": "", "from_date": None, **_SOURCE},
    "Withdrawal": {
        **_CODE,
        "product": None,
        "effective_date": None,
        "reason": "",
        "contract_month": "",
        "week": None,
        "strikes": "",
        "version": None,
        **_SOURCE,
    },
    "Amendment": {
        **_CODE,
        "product": None,
        "effective_date": None,
        "name": "",
        "underlying_isin": "",
        "group": None,
        "cycle": None,
        "contract_size": None,
        "tick_size": None,
        "tick_value": None,
        "price_decimals": None,
        "close_of_trading": None,
        **_SOURCE,
    },
    "CorporateAction": {
        **_CODE,
        "product": None,
        "ex_date": None,
        "shares_before": None,
        "shares_after": None,
        "special_dividend": None,
        "regular_dividend": None,
        "rights_new": None,
        "rights_held": None,
        "rights_price": None,
        "r_factor": None,
        "closing_price": None,
        "size_decimals": None,
        **_SOURCE,
    },
}
