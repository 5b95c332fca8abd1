"""Why a strike is listed, and the lists that lead there."""

import html

import pytest
from django.utils.html import strip_tags

from refdata.records import kinds
from strikes.models import Series, SettlementPrice
from tests.staff import about_expiry, convert, corporate_action, publish, withdrawal

pytestmark = pytest.mark.django_db


def page_of(client, strike, month="2015-07", **more):
    return client.get(f"/series/{Series.objects.get(chain__contract_month=month, strike=strike, **more).pk}/")


def words(response):
    return " ".join(html.unescape(strip_tags(response.text)).split())


def test_it_gives_the_price_the_rule_and_the_run_as_they_were(axa, load, run, client, signed_in):
    load("2015-06-03,AXA,23.6")
    listing = run("2015-06-04", "AXA")
    price = SettlementPrice.objects.get(price="23.6")
    load("2015-06-03,AXA,23.1")
    publish(convert(day="2015-01-05", products=["AXA"]))
    public = page_of(client, 26)
    for expected in (
        "The price moved",
        "Settlement price 23.60 of 2015-06-03.",
        "later corrected to 23.10",
        "HOME-MARKET",
        "Up to 3 months: 4 strikes on each side, in steps of 0.5 to 1.",
        f"Run {listing.pk} for 2015-06-04, by the rules of revision 3.",
        "Conversion schedule 234/09",
    ):
        assert expected in words(public)
    links = (f"/admin/strikes/run/{listing.pk}/change/", f"/admin/strikes/settlementprice/{price.pk}/change/")
    assert [link in public.text for link in links] == [False, False]
    assert [link in page_of(signed_in("auditor"), 26).text for link in links] == [True, True]


def test_it_names_the_request_that_asked_for_this_very_strike_and_people_only_to_staff(axa, run, client, signed_in):
    asked = publish(about_expiry(kinds.EXTRA_STRIKES, "AXA", "2015-07", strikes="30"))
    later = publish(about_expiry(kinds.EXTRA_STRIKES, "AXA", "2015-07", strikes="30 31"))
    run("2015-06-04", "AXA")
    ending = publish(withdrawal("AXA", "2015-06-05", strikes="30", contract_month="2015-07"))
    run("2015-06-05", "AXA")
    staff = page_of(signed_in("auditor"), 30).text
    assert [each.request.get_absolute_url() in staff for each in (asked, later, ending)] == [True, False, True]
    assert "Checker: checker" in staff
    for reader in (client, signed_in("reader")):
        public = page_of(reader, 30).text
        assert f"/notices/{asked.number}/" in public and "checker" not in public and "changerequest" not in public


def test_an_adjusted_series_and_a_new_standard_one_name_the_action(axa, run, client):
    action = publish(corporate_action("AXA", "2015-06-04", r_factor="0.5"))
    run("2015-06-04", "AXA")
    for version in (0, 1):
        assert f"/notices/{action.number}/" in page_of(client, "11.5", version=version).text


def test_the_admins_list_finds_a_strike_by_name_and_sorts_by_strike(load, run, signed_in):
    load("2015-06-02,SGE,10", "2015-06-02,AXA,10")
    run("2015-06-03", "SGE", "AXA")

    def found(text):
        page = signed_in("auditor").get("/admin/strikes/series/", {"q": text})
        rows = page.context["cl"].result_list
        assert all(f'href="/series/{each.pk}/"' in page.text for each in rows)
        return [(each.chain.product_id, float(each.strike)) for each in rows]

    assert set(found("SGE 10")) == {("SGE", 10)} and len(found("societe generale 10")) == 12
    july = found("sge 2015-07")
    assert len(july) == 9 and july == sorted(july) and july[0][1] < 10
    assert found("nothing 10") == []


def test_the_public_search_ignores_accents(client):
    assert [product["code"] for product in client.get("/", {"q": "societe GENERALE"}).context["page"]] == ["SGE"]
