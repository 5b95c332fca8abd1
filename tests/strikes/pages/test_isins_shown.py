"""ISINs and their corrections on a series' page, in the list of runs and among the results of a search."""

import re
from datetime import date

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from refdata.records import kinds
from strikes.models import Run, Series
from tests.staff import edit, publish, withdrawal
from tests.strikes import wrong_actions
from tests.strikes.chains.test_isins import SIZED, A, B, C, D, take

pytestmark = pytest.mark.django_db


def test_a_correction_is_public_but_only_staff_are_led_to_its_load(signed_in):
    take(f"22,C,{A}", f"22,P,{B}")
    before = timezone.now()
    take(f"22,C,{B}", by="benedikt", reason="Mixed up")
    url = f"/series/{Series.objects.get().pk}/"
    load = f"/admin/strikes/run/{Run.objects.latest('id').pk}/change/"

    public = Client().get(url).text
    call, put = public.split('<h2 id="contract-')[1:]
    assert re.search(f"Corrected on .*{before.year}.* from {A} to {B}", call)
    assert f"{B} was taken away" in put
    assert public.count("Corrected on") == 2
    for private in ("benedikt", "Mixed up", load):
        assert private not in public
    assert load in signed_in("auditor").get(url).text
    earlier = Client().get(url, {"known_at": before.isoformat()}).text
    assert A in earlier
    assert "Corrected on" not in earlier


def test_an_adjusted_series_shows_the_corrections_of_its_line(client):
    wrong_actions.list_share()
    wrong_actions.apply_wrong_action()
    take(f"100,C,{A}")
    take(f"100,C,{B}", reason="Wrong")
    adjusted = Series.objects.get(adjusted_from__strike=100, chain__contract_month="2015-07", chain__week=0)
    assert f"from {A} to {B}" in client.get(f"/series/{adjusted.pk}/").text


def test_the_list_of_runs_counts_isins_without_more_queries(signed_in):
    auditor = signed_in("auditor")
    take(f"22,C,{A}", f"22,P,{B}")
    auditor.get("/admin/strikes/run/")
    with CaptureQueriesContext(connection) as first:
        auditor.get("/admin/strikes/run/")
    query_count = len(first)
    take(f"22,C,{C}", f"23,C,{B}", reason="Wrong")
    take("24,C,")
    with CaptureQueriesContext(connection) as second:
        page = auditor.get("/admin/strikes/run/").text
    assert len(second) == query_count
    assert re.findall('field-isin_counts">(.*?)<', page) == ["-", "1 stored, 2 corrected", "2 stored"]


def test_contracts_of_one_name_are_told_apart(signed_in):
    publish(edit(kinds.PRODUCTS, "AXA", exercise_style="american", settlement="physical"))
    take(f"22,1,104.5,C,{A}", f"22,1,104.5,P,{B}", f"22,1,110.25,C,{C}", f"22,1,110.25,P,{D}", columns=SIZED)
    page = signed_in("auditor").get("/admin/search/", {"q": "AXA SI 20150717 PS AM C 22.00 1"}).text
    for size, isin in (("104.5", A), ("110.25", C)):
        assert f"{Series.objects.get(contract_size=size).pk}-C · Contract size {size} · {isin}" in page
    assert B not in page


@pytest.mark.parametrize(("day", "said"), [(3, "Ends"), (4, "Ended")])
def test_a_series_has_ended_from_its_first_day_without_it(signed_in, run, monkeypatch, day, said):
    take("22,C,", "23,C,")
    publish(withdrawal("AXA", "2015-06-04", contract_month="2015-07", strikes="22"))
    run("2015-06-04", "AXA")
    auditor = signed_in("auditor")
    monkeypatch.setattr(timezone, "localdate", lambda *args: date(2015, 6, day))
    assert f"{said} 2015-06-04" in auditor.get("/admin/search/", {"q": "AXA 2015-07"}).text
