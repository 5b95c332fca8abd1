"""What the listing rules add to the review of a change request: this package is `refdata.hooks.Reviewer`."""

from strikes.review.checks import problems
from strikes.review.impact import effects
from strikes.review.side_by_side import preview

__all__ = ["effects", "preview", "problems"]
