"""The strikes that a maker has ticked, with the day and the reason of their withdrawal."""

from datetime import date
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from refdata.admin.fields import DayField
from refdata.db.many_values import among
from refdata.models.base import one_line, plausible_date
from refdata.notation import show_date
from strikes.admin.hub.subject import Subject
from strikes.models import Series, SeriesEnd
from strikes.series.reading import last_trading_day


class WithdrawalForm(forms.Form):
    series = forms.TypedMultipleChoiceField(
        coerce=int,
        error_messages={
            "required": gettext_lazy("Tick at least one strike."),
            "invalid_choice": gettext_lazy("A strike that you ticked is no longer listed. Check the others."),
        },
    )
    effective_date = DayField(label=gettext_lazy("First day without them"), validators=[plausible_date])
    reason = forms.CharField(label=gettext_lazy("Reason, for the public notice"), max_length=200, validators=[one_line])

    def __init__(self, subject: Subject, data: QueryDict | None) -> None:
        super().__init__(data, initial={"effective_date": subject.next_day_not_run})
        self.subject = subject
        self._listed = {series.pk: series for series in subject.chain.series} if subject.chain else {}
        field: Any = self.fields["series"]
        field.choices = [(pk, pk) for pk in self._listed]

    @property
    def ticked(self) -> dict[int, Series]:
        """By id. They stay ticked when the form is refused."""
        sent = set(self["series"].value() or ())
        return {pk: series for pk, series in self._listed.items() if str(pk) in sent}

    def clean_series(self) -> list[int]:
        """The chain of an earlier day has series that have ended since. Another may have their strike by now."""
        ticked: list[int] = self.cleaned_data["series"]
        if SeriesEnd.objects.filter(among("series", ticked)).exists():
            raise forms.ValidationError(self.fields["series"].error_messages["invalid_choice"])
        return ticked

    def clean_effective_date(self) -> date:
        day: date = self.cleaned_data["effective_date"]
        last_run = self.subject.last_run
        if last_run and day <= last_run:
            message = _("The days up to %(day)s have been run already. Choose a later one.")
            raise forms.ValidationError(message % {"day": show_date(last_run)})
        for ex_date, _action in self.subject.book.standing_actions(self.subject.code):
            if last_run and last_run < ex_date < day:
                message = _("A corporate action changes these strikes on %(day)s. Choose that day or an earlier one.")
                raise forms.ValidationError(message % {"day": show_date(ex_date)})
        ends = [last_trading_day(self.subject.book, series.chain) for series in self.ticked.values()]
        if ends and min(ends) < day:
            message = _("A strike that you ticked expires on %(day)s. Untick it, or choose an earlier day.")
            raise forms.ValidationError(message % {"day": show_date(min(ends))})
        return day
