"""The kinds of record, by the names that routes, commands and stored documents use."""

from refdata import models
from refdata.models.record_kind import RecordKind

# A kind needs a name here only if some code is about that kind alone.
CALENDARS = models.Calendar.kind.name
CASH_MARKETS = models.CashMarket.kind.name
STRIKE_MODELS = models.StrikeModel.kind.name
CYCLES = models.ExpiryCycle.kind.name
GROUPS = models.ProductGroup.kind.name
PRODUCTS = models.Product.kind.name
SCHEDULES = models.ConversionSchedule.kind.name
OVERRIDES = models.ExpiryOverride.kind.name
EXTRA_STRIKES = models.ExtraStrikes.kind.name
WITHDRAWALS = models.Withdrawal.kind.name
AMENDMENTS = models.Amendment.kind.name
CORPORATE_ACTIONS = models.CorporateAction.kind.name
REVERSALS = models.Reversal.kind.name
WEEKLY_CYCLES = models.WeeklyCycle.kind.name

#: Each kind refers only to kinds before it.
MODELS: dict[str, type[models.Record]] = {model.kind.name: model for model in models.RECORDS}
KIND_OF: dict[object, str] = {model: kind for kind, model in MODELS.items()}
#: What each kind says about itself.
DECLARED: dict[str, RecordKind] = {kind: model.kind for kind, model in MODELS.items()}
#: The kinds that a run applies, by the action of their effect in a review.
APPLIED_AS: dict[str, RecordKind] = {kind.applied_as: kind for kind in DECLARED.values() if kind.applied_as}
#: The kinds whose records a run acts on.
FOR_THE_RUNS = frozenset([EXTRA_STRIKES, *(kind.name for kind in APPLIED_AS.values())])


def label(kind: str) -> str:
    return str(MODELS[kind]._meta.verbose_name)


def title(kind: str, code: str) -> str:
    """Such as "Strike model STANDARD"."""
    text = label(kind)
    return f"{text[0].upper()}{text[1:]} {code}"
