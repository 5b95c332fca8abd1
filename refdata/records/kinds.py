"""The kinds of record, by the names that routes, commands and stored documents use."""

from refdata import models

CALENDARS = "calendars"
CASH_MARKETS = "cash-markets"
STRIKE_MODELS = "strike-models"
CYCLES = "expiry-cycles"
GROUPS = "groups"
PRODUCTS = "products"
SCHEDULES = "conversion-schedules"
OVERRIDES = "expiry-overrides"
EXTRA_STRIKES = "extra-strikes"
WITHDRAWALS = "withdrawals"
AMENDMENTS = "amendments"
CORPORATE_ACTIONS = "corporate-actions"

#: Each kind refers only to kinds before it.
MODELS: dict[str, type[models.Record]] = {
    CALENDARS: models.Calendar,
    CASH_MARKETS: models.CashMarket,
    STRIKE_MODELS: models.StrikeModel,
    CYCLES: models.ExpiryCycle,
    GROUPS: models.ProductGroup,
    PRODUCTS: models.Product,
    SCHEDULES: models.ConversionSchedule,
    OVERRIDES: models.ExpiryOverride,
    EXTRA_STRIKES: models.ExtraStrikes,
    WITHDRAWALS: models.Withdrawal,
    AMENDMENTS: models.Amendment,
    CORPORATE_ACTIONS: models.CorporateAction,
}
KIND_OF: dict[object, str] = {model: kind for kind, model in MODELS.items()}


def label(kind: str) -> str:
    return str(MODELS[kind]._meta.verbose_name)


def title(kind: str, code: str) -> str:
    """Such as "Strike model STANDARD"."""
    text = label(kind)
    return f"{text[0].upper()}{text[1:]} {code}"
