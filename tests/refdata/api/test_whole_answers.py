"""A list's CSV is whole, and following `next` skips no row, whatever changes meanwhile."""

import csv
import re
from datetime import date, timedelta
from html import unescape

import pytest
from django.core.management.base import CommandError
from django.utils import timezone

from refdata.changes import decisions
from refdata.models import ChangeRequest
from strikes.rules import snapshot
from strikes.run.daily_run import list_series
from tests.staff import delete, edit, publish, rename, submit, user, withdrawal

pytestmark = pytest.mark.django_db
API = "/api/v1/"


def follow(client, url, meanwhile):
    rows = []
    while url:
        page = client.get(url).json()
        rows += page["results"]
        meanwhile(page["results"])
        url = page["next"]
    return rows


def once(step):
    steps = [step]
    return lambda rows: steps and steps.pop()()


@pytest.fixture
def axa(command, file):
    command("load_prices", file("date,product,price\n2015-06-02,AXA,23"))
    assert list_series(snapshot.current(), date(2015, 6, 3), by="test", products=["AXA"]).added == 98


def test_the_csv_of_revisions_is_whole_and_a_notices_has_its_own(api, client):
    def numbers(answer):
        return {row["number"] for row in csv.DictReader(answer.text.lstrip("\ufeff").splitlines())}

    assert numbers(api("revisions/", format="csv", page_size=1)) == {"1", "2", "3"}
    assert numbers(client.get(csv_links(client, "/notices/2/")[0])) == {"2"}


def test_a_checker_who_decides_while_paging_meets_every_request(signed_in):
    submitted = [submit(rename(f"Name {number}"), correction="A test").pk for number in range(13)]

    def reject(rows):
        for row in rows:
            decisions.reject(user=user("checker"), request=ChangeRequest.objects.get(pk=row["id"]), comment="No")

    met = follow(signed_in("checker"), f"{API}change-requests/?status=submitted&page_size=4", reject)
    assert [row["id"] for row in met] == submitted[::-1]


def test_a_run_between_two_pages_shifts_no_series(client, axa):
    publish(withdrawal("AXA", "2015-06-04", contract_month="2015-06"))
    url = f"{API}products/AXA/series/?date=2015-06-04"
    whole = client.get(url).json()["results"]
    run = once(lambda: list_series(snapshot.current(), date(2015, 6, 4), by="test", products=["AXA"]))
    assert follow(client, f"{url}&page_size=20", run) == whole
    assert client.get(url).json()["count"] == 88


def test_an_instant_that_is_still_to_come_does_not_let_a_list_change(client):
    publish(edit("cash-markets", "AAAA", name="The first"))
    later = (timezone.now() + timedelta(days=1)).strftime("%Y-%m-%dT%H:%M:%SZ")
    url = f"{API}cash-markets/?known_at={later}"
    whole = client.get(url).json()["results"]
    assert follow(client, f"{url}&page_size=5", once(lambda: publish(delete("cash-markets", "AAAA")))) == whole


def test_a_mirrors_cursor_is_no_page_cursor(api, client, axa):
    first = api("series/live/", date="2015-06-03", page_size=50).json()
    assert len(client.get(first["next"]).json()["results"]) == 48
    for cursor in (first["cursor"], api("series/changes/", after=first["cursor"]).json()["cursor"]):
        refused = api("series/live/", cursor=cursor)
        assert (refused.status_code, "series/changes/" in refused.json()["cursor"][0]) == (400, True)


def csv_links(client, page):
    return [unescape(link) for link in re.findall(r'href="([^"]+)">CSV<', client.get(page).text)]


def test_each_public_csv_link_gives_a_named_file_that_excel_reads(client, axa):
    pages = ["/", "/products/AXA/?date=2015-06-03", "/products/AXA/calendar/", "/series/?date=2015-06-03", "/groups/"]
    pages += ["/strike-models/", "/strike-models/STANDARD/", "/conversion-schedules/234/09/", "/notices/"]
    links = [link for page in pages for link in csv_links(client, page)]
    names = []
    for link in links:
        for_people = client.get(link, headers={"Prefer": "handling=strict"})
        for_programs = client.get(link.replace("download=true&", ""))
        assert for_people.content == b"\xef\xbb\xbf" + for_programs.content
        assert "filename" not in for_programs.get("Content-Disposition", "")
        names += re.findall(r'^attachment; filename="(.+)"$', for_people["Content-Disposition"])
    assert len(names) == len(pages) + 1
    assert {"products.csv", "products-AXA-series-2015-06-03.csv"} <= set(names)
    series = client.get(f"{API}series/?listed_on=2015-06-03").json()["results"][0]
    assert csv_links(client, f"/series/{series['id']}/") == []


@pytest.mark.parametrize("name", ["p.ods", "p.XLS", "p.csv.gz"])
def test_no_export_takes_the_name_of_a_format_that_is_only_read(command, tmp_path, name):
    with pytest.raises(CommandError, match=r"writes only \.csv and \.xlsx"):
        command("export_data", "products", "--output", tmp_path / name)
    assert list(tmp_path.iterdir()) == []


def test_a_program_may_send_a_price_from_a_32_bit_float(signed_in, api):
    def send(price):
        body = [{"date": "2015-06-02", "product": "AXA", "price": price}]
        return signed_in("operator").post(f"{API}prices/", body, content_type="application/json")

    assert send(22.8812345678901).status_code == 400
    assert "22.8799991607666 → 22.88" in send(22.8799991607666).json()["remarks"][0]
    assert api("prices/").json()["results"][0]["price"] == "22.88"
