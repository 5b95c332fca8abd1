"""Prints what the installed version answers about the database that release 0.2.0 filled, by question."""

import io
import json
import re
from html import unescape

import django

django.setup()

from asking import client, export, filled, get, held
from django.core.management import call_command
from django.utils.html import strip_tags

FILES = (
    "holidays cash-markets bands expiry-cycles groups products conversions expiry-overrides extra-strikes "
    "withdrawals amendments corporate-actions"
)
LISTS = (
    "calendars cash-markets strike-models expiry-cycles groups products conversion-schedules expiry-overrides "
    "extra-strikes withdrawals amendments corporate-actions"
)
PRODUCTS = ("AXA", "BNP", "AKE", "OWN", "IDX", "OLD", "OGBL")
DAYS = ("2015-06-03", "2015-06-04", "2015-06-05", "2015-06-10", "2015-08-24")
VERSIONS = ("", "revision=4", f"known_at={filled['instant'].replace('+', '%2B')}")
FORMATS = ("json", "csv")


def about_records():
    yield from ("revisions/", "change-requests/")
    yield from (f"change-requests/{pk}/" for pk in range(4, filled["draft"] + 1))
    for name in LISTS.split():
        yield from (f"{name}/?page_size=1000&{version}" for version in VERSIONS)
        yield f"{name}/?format=csv"
    yield from ("calendars/EUREX/", "strike-models/OWN/", "conversion-schedules/1/15/", "products/?search=Arkema")
    yield from ("expiry-overrides/OGBL-2015-09/", "withdrawals/AKE-2015-06-09-V1/", "amendments/OGBL-2015-06-09/")
    yield from ("corporate-actions/BNP-2015-06-05/", "corporate-actions/?product=BNP")
    for product in PRODUCTS:
        yield from (f"products/{product}/?date={day}" for day in DAYS)
        yield from (f"products/{product}/calendar/?year=2015&{version}" for version in VERSIONS)


def about_a_day(day, form, version):
    query = f"date={day}&format={form}&{version}"
    yield f"series/?listed_on={day}&versions=all&page_size=1000&format={form}&{version}"
    for product in PRODUCTS:
        yield from (f"products/{product}/{route}/?{query}" for route in ("ladders", "expiries", "series"))
        yield f"products/{product}/series/?versions=all&{query}"
        yield f"products/{product}/ladders/?price=16.30&{query}"


def about_prices():
    for form in FORMATS:
        for query in ("", "versions=all", "status=held", "status=discarded", "product=OGBL&from=2015-06-04"):
            yield f"prices/?format={form}&{query}"


def questions():
    yield from about_records()
    yield from about_prices()
    for day in DAYS:
        yield from about_a_day(day, "csv", "")
        for version in VERSIONS:
            yield from about_a_day(day, "json", version)
        yield f"series/live/?date={day}&format=csv"
    yield "strike-models/OWN/ladder/?price=9.9&date=2015-06-03&expiry=2015-07-17"


def all_pages(path):
    """The results alone. A cursor names the newest ledger entry, and a restore adds one."""
    results = []
    while path:
        status, page = get(path)
        assert status == 200, (path, page)
        results += page["results"]
        path = page["next"] and page["next"].partition("/api/v1/")[2]
    return results


def notice(revision):
    """Its words, without the markup and the rest of the page."""
    page = client.get(f"/notices/{revision}/").content.decode()
    article = re.search(r"<article.*</article>", page, re.DOTALL).group()
    text = " ".join(unescape(strip_tags(article.replace("<", " <"))).split())
    # Version 0.2.0 added this to a published notice even where it told nothing new, and could get it wrong.
    text = re.sub(r"It was applied on .*? = [0-9.]+[0-9]\.(?= |$)", "", text)
    return {"words": re.findall(r"\w+", text)}


def next_runs():
    """The series that the pending records would end and list."""
    out = io.StringIO()
    products = [f"--product={code}" for code in PRODUCTS]
    days = ["--date=2015-06-09", "--through=2015-06-10"]
    call_command("list_series", "--dry-run", *days, *products, stdout=out, stderr=io.StringIO())
    return sorted(line for line in out.getvalue().splitlines() if re.match(r"2015-06-\d\d [A-Z]", line))


answers = {path: get(path) for path in questions()}
for revision in range(4, filled["revisions"] + 1):
    answers[f"notice {revision}"] = notice(revision)
for name in FILES.split():
    for revision in (1, 4, filled["revisions"]):
        answers[f"export {name} {revision}"] = export(name, revision)
answers["held prices"] = held()
answers["events"] = all_pages("events/")[: filled["entries"]]
answers["live series"] = all_pages("series/live/?date=2015-06-08&page_size=500")
answers["series changes"] = all_pages(f"series/changes/?after={filled['cursor']}&page_size=500")
adjusted = [row["id"] for row in answers["live series"] if row["version"]]
answers["adjusted series"] = [get(f"series/{pk}/") for pk in adjusted[::20]]
answers["next runs"] = next_runs()
print(json.dumps(answers))
