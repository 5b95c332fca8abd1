"""The admin. No page in it saves reference data: makers' forms stage changes, and checkers approve them."""

from refdata.admin import access, change_requests, reference, revisions, sign_ins, trail, webhooks

__all__ = ["access", "change_requests", "reference", "revisions", "sign_ins", "trail", "webhooks"]
