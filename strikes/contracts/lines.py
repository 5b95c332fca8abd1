"""A line is a series and all that adjustments and reversals have made of it. Its first series names its contracts."""

from collections.abc import Collection

from refdata.db.many_values import among
from strikes.models import Series


def first_ids(series: Collection[int]) -> dict[int, int]:
    """For each of these series, the id of its line's first."""
    first = {pk: pk for pk in series}
    open_ends = set(series)
    while open_ends:
        links = Series.objects.filter(among("id", open_ends)).values_list("id", "adjusted_from")
        earlier = {pk: before for pk, before in links if before}
        first = {pk: earlier.get(reached, reached) for pk, reached in first.items()}
        open_ends = set(earlier.values())
    return first
