"""A line on the home page that leads to a piece of work."""

from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from strikes.rules.snapshot import today


@dataclass(frozen=True, kw_only=True)
class Task:
    icon: str
    tone: str
    title: str
    url: str
    detail: str = ""
    #: The id of the request that it is about.
    request: int | None = None
    tag: str = ""
    tag_tone: str = ""
    #: The day by which it should be done.
    day: date | None = None
    #: The label of a button, which posts to `action` if there is one, and else leads to `url`.
    button: str = ""
    action: str = ""

    @property
    def how_soon(self) -> str:
        days = (self.day - today()).days if self.day else -1
        if days < 0:
            return ""
        if days == 0:
            return _("today")
        return ngettext("in %(count)s day", "in %(count)s days", days) % {"count": days}
