"""The replay on a request's page, in a browser."""

from playwright.sync_api import expect

PREPARE = """
from datetime import timedelta
from decimal import Decimal
from math import sin
from strikes.prices import storing
from strikes.prices.stored_prices import Underlying
from strikes.rules.snapshot import current, today
from tests.staff import convert, submit
days = list(current().exchange.open_days(today() - timedelta(days=100), today()))
prices = [
    storing.NewPrice(day, Underlying(code), Decimal(f"{level * (1 + index / 300 + sin(index / 5) / 14):.2f}"))
    for index, day in enumerate(days) for code, level in (("AXA", 23), ("BNP", 55))
]
storing.store(prices, by="test")
print(submit(convert(model="STEP-050", groups=["FR11"])).get_absolute_url())
"""


def test_a_checker_chooses_the_product_without_losing_a_comment(installation, visit):
    address = installation.run("shell", "-v0", "-c", PREPARE).stdout.strip()
    checker = visit(installation.serve().wait(), "checker", color_scheme="dark")
    page = checker.open(address)
    section = page.locator("#replay-section")
    expect(section.locator("svg")).to_have_count(2)
    page.fill("[name=comment]", "So far so good")
    section.locator("select").select_option("BNP")
    section.get_by_role("button").click()
    expect(section.locator("p b")).to_contain_text("BNP")
    expect(page.locator("[name=comment]")).to_have_value("So far so good")
    checker.check_at_both_widths("review-replay")
