"""The jobs that start from a product's hub, on a phone and without JavaScript."""

from playwright.sync_api import expect


def test_a_maker_asks_why_a_strike_is_listed_and_withdraws_two(installation, visit):
    (installation.folder / "prices.csv").write_text("date,product,price\n2015-06-02,AXA,23")
    installation.run("load_prices", "prices.csv")
    installation.run("list_series", "--date", "2015-06-03", "--product", "AXA")
    maker = visit(installation.serve().wait(), "maker", size="phone", java_script_enabled=False)
    page = maker.open("/admin/refdata/product/AXA/?date=2015-06-03")
    expect(page.get_by_role("checkbox")).to_have_count(0)
    maker.press("2015-07-17 at the money", "link")
    expect(page.locator("main")).to_contain_text("Settlement price 23.00 of 2015-06-02.")
    page.go_back()
    maker.press("Withdraw strikes", "link")
    page.get_by_label("21.00, 2015-07-17").check()
    page.get_by_label("25.00, 2015-08-21").check()
    page.get_by_label("First day without them").fill("2015-06-04")
    page.get_by_label("Reason, for the public notice").fill("No open interest")
    maker.press("Withdraw ticked strikes")
    expect(page.get_by_text("The withdrawal of 2 strikes is in your")).to_be_visible()
    expect(page.locator(".timeline .pending")).to_have_count(2)
