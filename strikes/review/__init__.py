"""What the listing rules add to the review of a change request: this package is `refdata.hooks.Reviewer`."""

from strikes.listing.chain_faults import chain_faults
from strikes.listing.evidence import evidence
from strikes.review.announcements import next_exchange_day, proposed
from strikes.review.checks import problems
from strikes.review.corporate_actions import action_in_words
from strikes.review.impact import corrects_from, effects
from strikes.review.likely_mistakes import likely_mistakes
from strikes.review.outline import outline
from strikes.review.series_impact import series_impact
from strikes.review.side_by_side import preview

__all__ = [
    "action_in_words",
    "chain_faults",
    "corrects_from",
    "effects",
    "evidence",
    "likely_mistakes",
    "next_exchange_day",
    "outline",
    "preview",
    "problems",
    "proposed",
    "series_impact",
]
