"""Prints what the installed version answers about the database that release 0.1.0 filled, by question."""

import json

import django

django.setup()

from asking import export, filled, get, held

FILES = "holidays cash-markets bands expiry-cycles groups products conversions expiry-overrides extra-strikes"
LISTS = (
    "calendars cash-markets strike-models expiry-cycles groups products conversion-schedules expiry-overrides "
    "extra-strikes"
)


def questions():
    yield from ("revisions/", "change-requests/")
    yield from (f"change-requests/{pk}/" for pk in range(4, filled["draft"] + 1))
    for version in ("", "revision=1", "revision=4", f"known_at={filled['instant']}"):
        yield from (f"{name}/?page_size=1000&{version}" for name in LISTS.split())
        for day in ("2010-01-18", "2015-06-03", "2015-06-04", "2015-08-24", "2026-12-24"):
            for form in ("json", "csv"):
                query = f"date={day}&format={form}&{version}"
                yield f"series/?listed_on={day}&{query}"
                for product in ("AXA", "BNP", "AKE", "OWN", "OGBL"):
                    yield from (f"products/{product}/{route}/?{query}" for route in ("ladders", "expiries", "series"))
                    yield f"products/{product}/ladders/?price=16.30&{query}"
        yield from (f"products/{product}/calendar/?year=2015&{version}" for product in ("OWN", "OGBL"))


answers = {path: get(path) for path in questions()}
for name in FILES.split():
    for revision in (1, 3, 5):
        answers[f"export {name} {revision}"] = export(name, revision)
answers["held prices"] = held()
print(json.dumps(answers))
