"""Works out how far each product had been run, which version 0.1.0 did not record."""

from typing import Any

from django.db import migrations
from django.db.models import Max

#: The notes that say that a whole product was held back.
HELD_BACK = ("no_price", "stale_price", "held_price", "unanswerable")


def fill_last_runs(apps: Any, schema_editor: Any) -> None:
    """A run that added nothing left no trace of its products. One with series counts as run unless it was held back."""
    chains = apps.get_model("strikes", "Chain").objects
    runs = apps.get_model("strikes", "Run").objects
    notes = apps.get_model("strikes", "RunNote").objects
    last_run = apps.get_model("strikes", "LastRun")

    last_days = dict(chains.values_list("product").annotate(Max("last_listed_on")))
    undecided = set(last_days)
    for run in runs.filter(is_import=False, finished_at__isnull=False).order_by("-date"):
        held_back = notes.filter(run=run, why__in=HELD_BACK).values_list("product", flat=True)
        for product in undecided - set(held_back):
            last_days[product] = max(last_days[product], run.date)
            undecided.remove(product)
        if not undecided:
            break
    last_run.objects.bulk_create(last_run(product_id=product, date=day) for product, day in last_days.items())


class Migration(migrations.Migration):
    dependencies = [("strikes", "0002_series_ends")]
    operations = [migrations.RunPython(fill_last_runs, migrations.RunPython.noop)]
