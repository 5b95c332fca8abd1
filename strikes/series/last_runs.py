"""How far each product has been run, which is what keeps anything from being back-dated."""

from collections.abc import Collection
from datetime import date

from refdata.db.bulk import insert_rows
from strikes.models import LastRun


def last_run_days(products: Collection[str] | None = None) -> dict[str, date]:
    """By product, for these or for all. One that has never been run is left out."""
    rows = LastRun.objects.all() if products is None else LastRun.objects.filter(product__in=products)
    return dict(rows.values_list("product", "date"))


def last_run_day(product: str) -> date | None:
    return last_run_days([product]).get(product)


def record_run(products: Collection[str], day: date) -> None:
    """The caller holds the series lock. A product's day never goes back."""
    last_days = last_run_days(products)
    LastRun.objects.filter(product__in=list(last_days), date__lt=day).update(date=day)
    first_runs = set(products) - last_days.keys()
    insert_rows(LastRun, ("product_id", "date"), [(product, day) for product in sorted(first_runs)])
