"""The reference data, and what is stored about changes to it."""

from refdata.models.amendments import Amendment
from refdata.models.auditing.discussion import DecisionWarnings, DiscussionEntry
from refdata.models.auditing.identities import ExternalIdentity
from refdata.models.auditing.ledger import LedgerEntry, Verification
from refdata.models.auditing.requests import Attachment, ChangeItem, ChangeRequest, IdempotencyKey, Upload
from refdata.models.auditing.revisions import AuditEntry, Impact, Revision
from refdata.models.auditing.sent_forms import SentForm
from refdata.models.base import Part, Record, Row
from refdata.models.calendars import Calendar, ExpiryCycle, Holiday, OpenDay
from refdata.models.conversions import Conversion, ConversionSchedule, ConvertedGroup, ConvertedProduct
from refdata.models.corporate_actions import CorporateAction, Reversal
from refdata.models.products import CashMarket, EarlierDate, ExpiryOverride, ExtraStrikes, Product, ProductGroup
from refdata.models.strike_models import Band, StrikeModel, Term
from refdata.models.webhooks import Subscription
from refdata.models.weekly_cycles import WeeklyCycle
from refdata.models.withdrawals import Withdrawal

#: Every kind of record. Each refers only to those before it, and a new one goes last.
RECORDS: tuple[type[Record], ...] = (
    Calendar,
    CashMarket,
    StrikeModel,
    ExpiryCycle,
    ProductGroup,
    Product,
    ConversionSchedule,
    ExpiryOverride,
    ExtraStrikes,
    Withdrawal,
    Amendment,
    CorporateAction,
    Reversal,
    WeeklyCycle,
)

__all__ = [
    "RECORDS",
    "Amendment",
    "Attachment",
    "AuditEntry",
    "Band",
    "Calendar",
    "CashMarket",
    "ChangeItem",
    "ChangeRequest",
    "Conversion",
    "ConversionSchedule",
    "ConvertedGroup",
    "ConvertedProduct",
    "CorporateAction",
    "DecisionWarnings",
    "DiscussionEntry",
    "EarlierDate",
    "ExpiryCycle",
    "ExpiryOverride",
    "ExternalIdentity",
    "ExtraStrikes",
    "Holiday",
    "IdempotencyKey",
    "Impact",
    "LedgerEntry",
    "OpenDay",
    "Part",
    "Product",
    "ProductGroup",
    "Record",
    "Reversal",
    "Revision",
    "Row",
    "SentForm",
    "StrikeModel",
    "Subscription",
    "Term",
    "Upload",
    "Verification",
    "WeeklyCycle",
    "Withdrawal",
]
