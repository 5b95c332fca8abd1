"""The sections that the listing rules add to a request's page: the ladders, and then a replay."""

from collections.abc import Sequence

from django.http import HttpRequest
from django.template.loader import render_to_string

from refdata.hooks import Effect
from refdata.records.state import State
from strikes.review import model_trials, side_by_side
from strikes.review.comparing.rulebook_pair import old_and_new


def preview(request: HttpRequest, before: State, after: State, effects: Sequence[Effect]) -> str:
    ladders = side_by_side.preview(request, before, after, effects)
    old, new = old_and_new(before, after)
    trial = model_trials.trial(old, new, effects, request.GET)
    if trial is None:
        return ladders
    # A refused step shows the request's page under the step's own address, which cannot be asked for a replay.
    is_step = getattr(request.resolver_match, "url_name", "") == "refdata_changerequest_step"
    context = {"trial": trial, "products": new.amended, "here": "../change/" if is_step else request.path}
    return ladders + render_to_string("admin/strikes/model_trial.html", context, request)
