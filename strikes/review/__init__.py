"""What the listing rules add to the review of a change request: this package is `refdata.hooks.Reviewer`."""

from strikes.explaining.day_words import record_in_words as rule_in_words
from strikes.review.announcements import first_day_not_run, next_exchange_day, proposed
from strikes.review.comparing.affected_products import corrects_from, effects
from strikes.review.comparing.reviewed_rules import outline
from strikes.review.corporate_actions import action_in_words
from strikes.review.faults.against_rules import problems
from strikes.review.impact_sections import preview
from strikes.review.next_runs import first_day_not_run_for, next_runs
from strikes.review.series_impact import series_impact
from strikes.review.taking_back import reverting_changes
from strikes.review.warnings.likely_mistakes import likely_mistakes
from strikes.series.chain_faults import chain_faults
from strikes.series.evidence import evidence

__all__ = [
    "action_in_words",
    "chain_faults",
    "corrects_from",
    "effects",
    "evidence",
    "first_day_not_run",
    "first_day_not_run_for",
    "likely_mistakes",
    "next_exchange_day",
    "next_runs",
    "outline",
    "preview",
    "problems",
    "proposed",
    "reverting_changes",
    "rule_in_words",
    "series_impact",
]
