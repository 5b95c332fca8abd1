"""What holds for every list in the admin."""

import html
import re

from django.contrib import admin

from refdata.records import kinds
from strikebook import demo_market
from tests.refdata.admin.reading import queries
from tests.staff import convert, draft, edit, every_kind, new_product, publish, rename, submit


def test_lists_take_their_own_filters_and_no_others(signed_in):
    client = signed_in("admin")
    every_kind()
    followed = set()
    for model in admin.site._registry:
        url = f"/admin/{model._meta.app_label}/{model._meta.model_name}/"
        for query in set(re.findall(r'href="(\?[^"]+)"', client.get(url).text)):
            assert client.get(url + html.unescape(query)).status_code == 200, query
            followed.add(url + query)
    assert "/admin/refdata/product/?group__code__exact=FR12" in followed
    for url in ("strikes/series/?listed_on__year=0", "refdata/product/?name__regex=("):
        assert client.get(f"/admin/{url}").status_code == 400


def test_every_list_makes_a_fixed_number_of_queries(signed_in, command, monkeypatch):
    client = signed_in("admin")
    urls = ["/admin/", "/api/v1/change-requests/", "/api/v1/revisions/", "/admin/strikes/settlementprice/held/"]
    urls += [f"/admin/{model._meta.app_label}/{model._meta.model_name}/" for model in admin.site._registry]

    def grow(number):
        for index in range(number):
            code = f"N{number}X{index}"
            group = edit(kinds.GROUPS, code, cash_market=code, starting_model="STANDARD")
            publish(edit(kinds.CASH_MARKETS, code), group, new_product(code, group=code), convert(code, groups=[code]))
            submit(rename(code)), draft(new_product(f"D{code}"), by="admin"), command("token", "maker")
        monkeypatch.setattr(demo_market, "WEEKS", number // 4)
        demo_market.add_recent_weeks()

    every_kind(), grow(1)
    few = {url: queries(client, url) for url in urls}
    grow(4)
    assert {url: queries(client, url) for url in urls} == few
