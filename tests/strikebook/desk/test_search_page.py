"""The one search, and that every other search box finds the same."""

from datetime import date

import pytest

from refdata.db.many_values import among
from refdata.models import Product, Revision
from refdata.records import kinds
from strikes.models import Series
from strikes.rules import snapshot
from strikes.run.daily_run import list_series
from tests.refdata.admin.reading import queries
from tests.staff import SOON, amendment, corporate_action, draft, new_product, publish, rename, submit

SEARCH = "/admin/search/"
SPELLINGS = ("sge", "Société Générale", "SOCIETE GENERALE", "FR0000130809", "socgen")


@pytest.fixture
def client(signed_in):
    return signed_in("checker")


@pytest.fixture
def renamed(db):
    return publish(
        amendment("SGE", "2016-01-04", name="SocGen"),
        amendment("AXA", "2016-01-04", contract_size="50"),
        corporate_action("SGE", SOON, r_factor="0.98"),
    )


@pytest.fixture
def series(renamed, command, file):
    command("load_prices", file("date,product,price\n2015-06-02,SGE,68\n2015-06-02,AXA,68"))
    list_series(snapshot.current(), date(2015, 6, 3), by="test", products=["SGE", "AXA"])
    return Series.objects.filter(chain__product="SGE", strike=68)


def listed(client, model, **query):
    return [row.pk for row in client.get(f"/admin/refdata/{model}/", query).context["cl"].result_list]


def test_a_single_exact_hit_is_opened(client, renamed):
    expected = dict.fromkeys(SPELLINGS, "/admin/refdata/product/SGE/")
    expected[f"#{renamed.request_id}"] = renamed.request.get_absolute_url()
    expected["234/09"] = "/admin/refdata/conversionschedule/234_2F09/change/"
    assert {text: client.get(SEARCH, {"q": text}).url for text in expected} == expected


def test_two_exact_hits_are_both_shown(client):
    publish(new_product("SGE2", name="Societe Generale"))
    page = client.get(SEARCH, {"q": "société générale"})
    assert [product["code"] for product in page.context["products"]] == ["SGE", "SGE2"]


def test_part_of_a_former_name_finds_the_product_its_records_and_its_requests(client, renamed):
    other = submit(rename("<b>Other</b>"))
    page = client.get(SEARCH, {"q": "societe gen"})
    assert 'href="/admin/refdata/product/SGE/"' in page.text
    assert "At other times: Société Générale" in page.text
    assert {hit.code for kind in page.context["records"] for hit in kind.hits} >= {"SGE-2016-01-04", f"SGE-{SOON}"}
    assert renamed.request in page.context["requests"]
    assert other not in page.context["requests"]


def test_a_proposed_product_is_found_by_its_name(client):
    proposed = draft(new_product("ORS", name="Ørsted"))
    assert client.get(SEARCH, {"q": "orsted"}).context["requests"] == [proposed]


def test_a_strike_finds_its_series(client, series):
    for text in ("SGE 68", "Société Générale 68,00"):
        hits = client.get(SEARCH, {"q": text}).context["series"]
        assert [hit.series for hit in hits] == list(series.order_by("chain__expiry_date"))
        assert len(hits) > 1
    july = series.get(chain__contract_month="2015-07")
    assert client.get(SEARCH, {"q": "SGE 2015-07 68"}).url == f"/series/{july.pk}/"
    assert "No such series" in client.get(SEARCH, {"q": "SGE 68.01"}).text


@pytest.mark.parametrize("text", ["", "%", "#999999", "#" + "9" * 40, "<i>zz", "z" * 5000, "9" * 40])
def test_what_finds_nothing_gets_hints(client, text):
    page = client.get(SEARCH, {"q": text})
    assert "SGE 2027-03 70" in page.text
    assert "<i>zz" not in page.text


def test_only_staff_with_a_role_may_search(signed_in, django_user_model):
    django_user_model.objects.create_user("nobody", is_staff=True)
    assert signed_in("nobody").get(SEARCH, {"q": "axa"}).status_code == 403
    assert signed_in("anonymous").get(SEARCH, {"q": "axa"}).url.startswith("/admin/login/")


def test_the_queries_do_not_grow(client, series):
    def grow(numbers):
        publish(*(new_product(f"N{number}", name=f"Société {number}") for number in numbers))
        publish(*(amendment(f"N{number}", SOON, contract_size="5") for number in numbers))
        for number in numbers[:6]:
            submit(amendment("SGE", f"{2100 + number}-01-04", contract_size="7"))

    urls = [f"{SEARCH}?q={text}" for text in ("societe", "socge", "SGE 68", "SGE 2015-07")]
    grow(range(4))
    few = [queries(client, url) for url in urls]
    grow(range(4, 230))
    assert [queries(client, url) for url in urls] == few
    assert client.get(urls[0]).context["product_count"] >= 231
    assert client.get("/admin/refdata/amendment/?q=societe").context["cl"].result_count == 231


def test_more_values_than_a_statement_takes(db):
    assert Product.objects.get(among("code", ["AXA", *map(str, range(70_000))])).code == "AXA"
    assert Revision.objects.filter(among("pk", range(3, 70_000))).count() == 1


@pytest.mark.parametrize("text", SPELLINGS)
def test_every_search_box_finds_the_same(client, renamed, api, text):
    assert listed(client, "product", q=text) == ["SGE"]
    assert listed(client, "amendment", q=text) == ["SGE-2016-01-04"]
    assert listed(client, "corporateaction", q=text) == [f"SGE-{SOON}"]
    assert listed(client, "conversionschedule", q=text) == ["234/09"]
    assert listed(client, "revision", q=text) == listed(client, "revision", q="SGE") != []
    assert [each["id"] for each in client.get("/admin/refdata/product/choices/", {"term": text}).json()["results"]] == [
        "SGE"
    ]
    revision = client.get("/admin/refdata/revision/4/change/", {"kind": kinds.AMENDMENTS, "q": text})
    assert [diff.change.code for diff in revision.context["diffs"]] == ["SGE-2016-01-04"]
    compared = client.get("/admin/refdata/revision/compare/", {"first": 3, "second": 4, "q": text})
    assert {diff.product for diff in compared.context["diffs"]} == {"SGE"}
    assert [each["code"] for each in api("products/", search=text).json()["results"]] == ["SGE"]
    for parameter in ("search", "product"):
        assert [each["code"] for each in api("amendments/", **{parameter: text}).json()["results"]] == [
            "SGE-2016-01-04"
        ]


def test_the_apis_product_filter(series, api):
    routes = {"series/": {"listed_on": "2015-06-03"}, "series/live/": {"date": "2015-06-03"}, "prices/": {}}
    for path, query in routes.items():
        for text in SPELLINGS:
            assert {row["product"] for row in api(path, product=text, **query).json()["results"]} == {"SGE"}
        for text in ("nothing", "euro", "SG"):
            answer = api(path, product=text, **query)
            assert (answer.status_code, answer.json()["detail"]) == (404, f"Unknown product: {text}.")
    cursor = api("series/live/", date="2015-06-03", product="socgen").json()["cursor"]
    assert [api("series/changes/", after=cursor, product=text).status_code for text in ("socgen", "axa")] == [200, 400]


def test_lists_sort_names_as_people_expect(client):
    names = {"Q1": "Zeta qq", "Q2": "Électricité qq", "Q3": "adidas qq", "Q4": "Essilor qq", "Q5": "Danone qq"}
    publish(*(new_product(code, name=name) for code, name in names.items()))
    shown = client.get("/admin/refdata/product/").context["cl"]
    column = list(shown.list_display).index("name_to_hub")
    assert listed(client, "product", q="qq", o=column) == ["Q3", "Q5", "Q2", "Q4", "Q1"]
    assert listed(client, "product", q="qq", o=f"-{column}") == ["Q1", "Q4", "Q2", "Q5", "Q3"]


def test_sorted_pages_hold_each_row_once(client, monkeypatch):
    shown = client.get("/admin/refdata/product/").context["cl"]
    column = list(shown.list_display).index("name_to_hub")
    whole = listed(client, "product", o=column)
    monkeypatch.setattr(shown.model_admin, "list_per_page", 50)
    assert listed(client, "product", o=column) + listed(client, "product", o=column, p=2) == whole


def test_rows_lead_to_the_hub(client, renamed):
    assert 'href="/admin/refdata/product/SGE/"' in client.get("/admin/refdata/product/").text
    assert '/admin/refdata/product/SGE/"><b>SGE</b> SocGen' in client.get("/admin/refdata/corporateaction/").text
