"""Every page, as the role that it is for."""

import os
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from benchmarks.installations import PASSWORD

PUBLIC = {
    "home": "/",
    "home-nothing-found": "/?q=nothing&date=2010-01-11&revision=2",
    "chain": "/products/AXA/?price=16,30&date=2010-01-18",
    "chain-listed": "/products/AXA/",
    "chain-bond": "/products/OGBL/?side=put",
    "chain-no-price": "/products/AKE/?date=2015-06-03",
    "chain-adjusted": "/products/UNC/",
    "calendar-next": "/products/AXA/calendar/",
    "calendar": "/products/OGBL/calendar/?year=2016",
    "models": "/strike-models/",
    "model": "/strike-models/HOME-MARKET/",
    "model-compared": "/strike-models/HOME-MARKET/?compare=STANDARD",
    "schedules": "/conversion-schedules/",
    "schedule": "/conversion-schedules/234/09/",
    "groups": "/groups/",
    "new-series": "/series/",
    "series": "/series/1/",
    "notices": "/notices/",
    "notice": "/notices/3/",
    "login": "/login/",
}
REFUSED = {
    "which-price": ("/products/AXA/?price=1,250", 400),
    "bad-revision": ("/?revision=99", 400),
    "unknown": ("/products/NOPE/", 404),
}
STAFF = {
    "maker": [
        "",
        "refdata/product/",
        "refdata/product/OGBL/change/",
        "refdata/calendar/EUREX/change/",
        "refdata/product/import/",
        "refdata/product/AXA/delete/",
        "refdata/product/AXA/history/1/",
        "strikes/series/updates/",
        "refdata/product/SGE/",
        "refdata/product/SGE/withdraw/",
        "refdata/product/add/",
        "circular/",
        "imports/",
    ],
    "checker": [
        "",
        "refdata/changerequest/",
        "refdata/changerequest/4/change/",
        "refdata/product/AXA/change/",
        "../notices/drafts/4/",
        "refdata/changerequest/7/change/",
        "strikes/run/forecast/",
        "coming/",
    ],
    "auditor": [
        "refdata/auditentry/",
        "refdata/auditentry/1/change/",
        "refdata/revision/",
        "refdata/revision/3/change/?q=axa",
        "refdata/revision/compare/",
        "search/?q=societe",
        "refdata/product/UNC/?tab=history",
        "records/",
        "",
    ],
    "operator": [
        "",
        "strikes/settlementprice/",
        "strikes/settlementprice/held/",
        "strikes/run/2/change/",
        "strikes/series/",
        "strikes/series/load/",
        "strikes/settlementprice/upload/",
        "knox/authtoken/add/",
    ],
    "admin": ["auth/user/", "auth/user/add/", "auth/user/1/change/", "password_change/", "refdata/subscription/add/"],
}
PUBLIC_LOOKS = {"en": [("desktop", "light"), ("phone", "dark")], "de": [("phone", "light"), ("desktop", "dark")]}
STAFF_LOOKS = [("desktop", "en", "light"), ("phone", "de", "dark")]


@pytest.fixture(scope="module")
def demo(installations):
    with installations.new() as installation:
        yield installation.serve("--demo").wait()


@pytest.mark.parametrize("language", PUBLIC_LOOKS)
def test_public_pages(visit, demo, language):
    """A page is loaded in the first look. The browser then changes to the second."""
    visitor = visit(demo, locale=language)
    first, second = PUBLIC_LOOKS[language]
    for name, (path, status) in ({name: (path, 200) for name, path in PUBLIC.items()} | REFUSED).items():
        visitor.change_to(*first)
        assert visitor.open(path, status).evaluate("document.documentElement.lang") == language
        visitor.check(f"{name}-{first[0]}-{language}")
        visitor.change_to(*second)
        visitor.check(f"{name}-{second[0]}-{language}")


@pytest.mark.parametrize(("size", "language", "scheme"), STAFF_LOOKS)
@pytest.mark.parametrize("role", STAFF)
def test_staff_pages(visit, demo, role, size, language, scheme):
    visitor = visit(demo, role, size, locale=language, color_scheme=scheme)
    for index, path in enumerate(STAFF[role]):
        visitor.open(f"/admin/{path}")
        visitor.check(f"{role}-{index}-{size}-{language}")


def test_the_check_finds_one_pale_cell_among_many_and_a_field_without_a_label(visit, demo):
    visitor = visit(demo)
    page = visitor.open("/")
    assert visitor.findings() == []
    page.locator("tbody tr").nth(20).locator("td").last.evaluate("cell => cell.style.color = '#eee'")
    page.locator("main").evaluate("main => main.append(document.createElement('input'))")
    assert {rule for rule, _element in visitor.findings()} == {"color-contrast", "label"}


def test_the_check_finds_a_look_that_has_passed_on_another_background(visit, demo):
    visitor = visit(demo)
    visitor.open("/groups/")
    assert visitor.findings() == []
    visitor.open("/groups/").evaluate("document.querySelector('main').style.background = '#333'")
    assert "color-contrast" in dict(visitor.findings())
    assert "color-contrast" in dict(visitor.findings())


def test_a_superuser_signs_in_and_gives_a_role(visit, demo):
    visitor = visit(demo)
    page = visitor.open("/admin/")
    page.fill("[name=username]", "admin")
    page.fill("[name=password]", PASSWORD)
    with page.expect_navigation():
        page.press("[name=password]", "Enter")
    visitor.check("admin-home")
    visitor.open("/admin/auth/user/add/")
    for name, value in (("username", "newcomer"), ("password1", "a long phrase 1"), ("password2", "a long phrase 1")):
        page.fill(f"[name={name}]", value)
    visitor.press("Save")
    page.get_by_role("checkbox", name="checker").check()
    visitor.press("Save")
    expect(page.locator("tr", has_text="newcomer").locator(".field-roles")).to_have_text("checker")


def test_a_question_by_keyboard_and_without_javascript(visit, demo):
    page = visit(demo, java_script_enabled=False).open("/")

    def enter(target, text=""):
        for _ in range(30):
            if page.locator(f"{target}:focus").count():
                break
            page.keyboard.press("Tab")
        page.keyboard.type(text)
        with page.expect_navigation():
            page.keyboard.press("Enter")

    enter("[name=q]", "FR0000120628")
    enter("tbody a")
    enter("[name=price]", "1,250")
    enter("[role=alert] a")
    expect(page.locator("main")).to_contain_text("at a price of 1.25.")


def test_the_api_browser_works_offline(visit, demo):
    visitor = visit(demo)
    hosts = set()
    visitor.page.on("request", lambda request: hosts.add(request.url.split("/")[2]))
    page = visitor.open("/api/v1/docs/")
    page.get_by_text("The strikes that each expiry must have at a price").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text('"2010-02-19"')
    assert (hosts, visitor.errors) == ({demo.url.split("/")[2]}, [])


@pytest.mark.parametrize("language", ["en", "de"])
def test_the_notice_prints_on_a4(visit, demo, tmp_path, language):
    page = visit(demo, locale=language, color_scheme="dark").open("/notices/3/")
    pdf = page.pdf(
        path=Path(os.environ.get("SCREENSHOTS", tmp_path), f"notice-{language}.pdf"), prefer_css_page_size=True
    )
    sizes = [(round(float(w)), round(float(h))) for w, h in re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", pdf)]
    assert set(sizes) == {(595, 842)}
    assert len(sizes) <= 5
