"""The admin. No page in it saves reference data: makers' forms stage changes, and checkers approve them."""

from refdata.admin import access, webhooks
from refdata.admin.audit import revisions, sign_ins, trail
from refdata.admin.editing import record_lists as reference
from refdata.admin.requests import change_requests

__all__ = ["access", "change_requests", "reference", "revisions", "sign_ins", "trail", "webhooks"]
