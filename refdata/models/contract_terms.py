"""What a product's calls and puts are, beyond their strikes: style, settlement, underlying, venue and name."""

import re

from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from refdata.notation import shorten

#: What a product without a pattern of its own has.
EUREX_NAMES = "{product} SI {expiry} {settlement} {style} {side} {strike} {version}"
NAME_PARTS = ("product", "expiry", "yymm", "settlement", "style", "side", "strike", "version")
#: Splitting a pattern by this gives fixed text and the names of parts in turn.
NAME_PART = re.compile(r"\{([^{}]*)\}")
#: The product's fields that hold for all of its contracts on every day, so that no amendment has them.
TERM_FIELDS = ("exercise_style", "settlement", "underlying_kind", "venue")
NAME_FIELDS = ("name_pattern", "weekly_code", "weekly_code_until")

market_code = RegexValidator(r"^[A-Z0-9]{4}\Z", _("Give a MIC of four capitals or digits, such as XEUR."))


class ExerciseStyle(models.TextChoices):
    AMERICAN = "american", _("American")
    EUROPEAN = "european", _("European")


class Settlement(models.TextChoices):
    PHYSICAL = "physical", _("Physical")
    CASH = "cash", _("Cash")


class UnderlyingKind(models.TextChoices):
    SHARE = "share", _("Share")
    INDEX = "index", _("Index or fund")
    FUTURE = "future", _("Future")
    COMMODITY = "commodity", _("Commodity")


def valid_name_pattern(pattern: str) -> None:
    """A name must lead back to its contract, and fit into a FIX message."""
    pieces = NAME_PART.split(pattern)
    fixed, parts = "".join(pieces[::2]), pieces[1::2]
    if not (pattern.isascii() and pattern.isprintable()) or "{" in fixed or "}" in fixed:
        raise ValidationError(gettext("Use ASCII only, and braces only around a part, as in {product}."))
    for part in parts:
        if part not in NAME_PARTS:
            message = gettext("A name has no part “%(part)s”. These are known: %(known)s.")
            raise ValidationError(message % {"part": shorten(part), "known": ", ".join(NAME_PARTS)})
        if parts.count(part) > 1:
            raise ValidationError(gettext("The part “%(part)s” stands twice.") % {"part": part})
    if not {"product", "side", "strike"} <= set(parts) or {"expiry", "yymm"}.isdisjoint(parts):
        raise ValidationError(gettext("A name needs {product}, {side}, {strike}, and {expiry} or {yymm}."))
    if re.search(r"\{strike\}[0-9.]*\{version\}|\{version\}[0-9.]*\{strike\}", pattern):
        raise ValidationError(gettext("Put a space, a letter or a dash between {strike} and {version}."))
