"""Whole tasks, from the maker's first click to the API's answer."""

from datetime import date, timedelta

from playwright.sync_api import expect

from strikes.rules.snapshot import today

TABLES = """≤ 3 months before expiration
from >\tto ≤\tinterval
0\t20\t0,25
20\t\t1

more than three months
EP ≤ 20.00\t0.50
20.00 < EP\t2.00"""


def pick(page, field, typed, option):
    page.locator(f"#id_{field} + .select2 input").press_sequentially(typed)
    page.locator(".select2-results__option", has_text=option).click()


def submit(maker, title):
    maker.page.get_by_label("Title").fill(title)
    maker.page.get_by_label("Reason:", exact=True).fill("Members asked for it")
    maker.press("Submit for approval")
    expect(maker.page.locator(".messagelist")).to_contain_text("Submitted for approval")


def approve(checker):
    checker.press("Approve")
    expect(checker.page.locator(".messagelist")).to_contain_text("Approved as revision 4")


def test_a_whole_circular(visit, installation):
    server = installation.serve().wait()
    # Three days from the Monday after a third Friday in September, on which a new expiry is listed.
    monday = next(d for n in range(18, 25) if (d := date(today().year + 1, 9, n)).weekday() == 0)
    days = [monday + timedelta(days=n) for n in range(3)]

    def on_new_model(product, day, query=""):
        """The at-the-money strike of each expiry that is on the new model."""
        _, answer = server.call(f"/api/v1/products/{product}/ladders/?price=16.30&date={day}{query}")
        return {ladder["contract_month"]: ladder["atm"] for ladder in answer["ladders"] if ladder["model"] == "FINE"}

    maker = visit(server, "maker")
    page = maker.open("/admin/refdata/strikemodel/add/")
    page.get_by_label("Code").fill("fine")
    page.get_by_label("Paste band tables").fill(TABLES)
    maker.press("Fill in the terms")
    for index, count in enumerate(("5", "3")):
        page.fill(f"#id_terms-{index}-strikes_each_side", count)
    maker.check_at_both_widths("model-form")
    maker.press("Save to draft")
    expect(page.locator(".messagelist")).to_contain_text("Nothing is published until a checker approves it")

    maker.open("/admin/refdata/conversionschedule/add/")
    page.get_by_label("Circular reference").fill("17/30")
    for index, day in enumerate(days):
        page.fill(f"#id_conversions-{index}-effective_date", day.isoformat())
        page.select_option(f"#id_conversions-{index}-model", "FINE")
        if index == 0:
            pick(page, "conversions-0-products", "axa", "AXA")
            page.fill("#id_conversions-0-pasted", "BNP, ACR\nNOPE")
        else:
            pick(page, f"conversions-{index}-groups", "fr1", f"FR1{index}")
        maker.press("Add another conversion" if index < 2 else "Save to draft")
    expect(page.locator(".errorlist")).to_have_text("Unknown product: NOPE.")
    maker.check_at_both_widths("schedule-form")
    page.fill("#id_conversions-0-pasted", "BNP, ACR")
    maker.press("Save to draft")
    maker.press("draft 4", "link")
    page.get_by_label("Circular reference").fill("17/30")
    maker.check_at_both_widths("draft")
    submit(maker, "Finer strikes for French equity options")
    assert on_new_model("AXA", monday) == {}

    checker = visit(server, "checker")
    checker.open("/admin/")
    checker.check_at_both_widths("queue")
    checker.press("Finer strikes", "link")
    checker.page.get_by_label("Product", exact=True).fill("AXA")
    checker.page.get_by_label("Underlying price").fill("16,30")
    checker.page.get_by_role("button", name="Show ladders").click()
    expect(checker.page.locator(".differs .ladder b")).to_have_text(["16.00", "16.50"])
    checker.check_at_both_widths("review")
    approve(checker)

    assert on_new_model("AXA", monday - timedelta(days=3)) == on_new_model("SGE", days[2]) == {}
    assert on_new_model("AXA", monday) == {f"{monday.year + 1}-09": "16.50"}
    assert on_new_model("AKE", monday + timedelta(days=45)) == {f"{monday.year + 1}-01": "16.25"}

    auditor = visit(server, "auditor")
    auditor.open("/admin/")
    auditor.press("Audit trail", "link")
    auditor.page.get_by_label("Person").fill("checker")
    auditor.page.get_by_label("Outcome").select_option("approved")
    auditor.press("Filter")
    expect(auditor.page.locator(".changes > li")).to_contain_text(["Conversion schedule 17/30", "Strike model FINE"])
    auditor.check_at_both_widths("trail")
    auditor.press("Strike model FINE", "link")
    auditor.check_at_both_widths("history")
    auditor.open("/admin/refdata/revision/verify/")
    auditor.press("Verify")
    expect(auditor.page.locator(".good")).to_contain_text("History is whole")
    auditor.check_at_both_widths("verify")
    old = auditor.open(f"/products/AXA/?price=16.30&date={monday}&revision=3")
    expect(old.locator(".banner")).to_contain_text("revision 3; the latest is 4")
    expect(old.locator("main")).not_to_contain_text("FINE")
    assert on_new_model("AXA", monday, "&revision=3") == {}


def upload(visitor, path, text, button):
    visitor.open(path).get_by_label("File").set_input_files(
        {"name": "file.csv", "mimeType": "text/csv", "buffer": text.encode("cp1252")}
    )
    visitor.press(button)


def test_an_upload_from_preview_to_approval(visit, installation):
    server = installation.serve().wait()
    maker, header = visit(server, "maker"), "Product;Name;Group;Max term months\r\n"
    upload(maker, "/admin/refdata/product/import/", f"{header}MUV2;x;DE99;60\r\nSAP;x;DE11;6O", "Preview")
    expect(maker.page.locator(".bad li")).to_contain_text(["Row 2, column Group", "Row 3, column Max term months"])
    maker.check_at_both_widths("import-errors")
    upload(
        maker,
        "/admin/refdata/product/import/",
        f"{header}MUV2;Münchener Rück;DE11;60\r\nAXA;AXA SA;FR11;60\r\nACR;Accor;FR11;60",
        "Preview",
    )
    expect(maker.page.locator(".good")).to_have_text("1 added, 1 changed, 1 unchanged, 0 skipped")
    maker.check_at_both_widths("import-preview")
    maker.press("Stage in a new draft")
    submit(maker, "A German product")
    assert server.call("/api/v1/products/MUV2/")[0] == 404
    checker = visit(server, "checker")
    checker.open("/admin/")
    checker.press("A German product", "link")
    approve(checker)
    assert server.call("/api/v1/products/MUV2/")[1]["name"] == "Münchener Rück"


def test_an_operators_morning(visit, installation):
    server = installation.serve().wait()
    operator = visit(server, "operator")
    upload(
        operator,
        "/admin/strikes/settlementprice/upload/",
        "date,product,price\n2015-06-01,AXA,46\n2015-06-02,AXA,23",
        "Preview",
    )
    operator.check_at_both_widths("prices-preview")
    operator.press("Store")
    operator.page.get_by_label("AXA").check()
    operator.check_at_both_widths("held-prices")
    operator.press("Confirm")
    operator.open("/admin/strikes/run/start/").get_by_label("Exchange day").fill("2015-06-03")
    operator.check_at_both_widths("run-start")
    operator.press("Preview")
    operator.check_at_both_widths("run-preview")
    operator.press("Run")
    expect(operator.page.locator("#content")).to_contain_text("Added (98)")
    operator.check_at_both_widths("run-report")
    chains = "date,product,expiry,strikes\n2015-06-03,AXA,2015-07-17,21 21.5 22 22.5 23 23.3"
    upload(operator, "/admin/strikes/series/reconcile/", chains, "Reconcile")
    expect(operator.page.locator(".ladder").first).to_have_text("23.50 24.00 24.50 25.00")
    operator.check_at_both_widths("reconciliation")
    upload(operator, "/admin/strikes/series/load/", f"{chains} 230", "Preview")
    expect(operator.page.locator(".long-list")).to_contain_text("far from the price of 23.00: 230.00")
    operator.check_at_both_widths("chains-preview")
    operator.open("/admin/knox/authtoken/add/")
    operator.press("Create token")
    operator.check_at_both_widths("token")
    assert server.call("/api/v1/change-requests/", token=operator.page.inner_text("code"))[0] == 200
    operator.open("/admin/knox/authtoken/").locator("#result_list tbody a").first.click()
    operator.page.wait_for_url("**/change/")
    operator.check_at_both_widths("token-revoke")


def test_a_wrong_price_from_correction_to_withdrawal(visit, installation):
    (installation.folder / "prices.csv").write_text("date,product,price\n2015-06-02,AXA,23\n2015-06-03,AXA,28")
    installation.run("load_prices", "prices.csv")
    installation.run("list_series", "--date", "2015-06-03", "--through", "2015-06-04", "--product", "AXA")
    server = installation.serve().wait()
    operator = visit(server, "operator")
    operator.open("/admin/strikes/settlementprice/2/change/")
    operator.press("Correct this price")
    operator.page.get_by_label("Price").fill("23,80")
    operator.check_at_both_widths("price-form")
    operator.press("Store")
    maker = visit(server, "maker")
    maker.open("/admin/strikes/settlementprice/2/change/")
    maker.check_at_both_widths("price")
    maker.press("Withdraw what this listed")
    maker.press("Submit for approval")
    checker = visit(server, "checker")
    checker.open("/admin/")
    checker.press("Withdrawal of strikes of AXA", "link")
    expect(checker.page.locator("#content")).to_contain_text("The run will list these again.")
    checker.check_at_both_widths("withdrawal-review")
    approve(checker)
    maker.open("/admin/refdata/withdrawal/add/")
    maker.check_at_both_widths("withdrawal-form")


def test_foreign_headings_are_matched_on_the_page(visit, installation):
    operator = visit(installation.serve().wait(), "operator")
    text = "Handelstag;Ticker;Last price;Settlement\n03.06.2015;AXA;22,9;22,88\n03.06.2015;SAP;66,1;66,2"
    upload(operator, "/admin/strikes/settlementprice/upload/", text, "Preview")
    expect(operator.page.get_by_label("Settlement", exact=True)).to_have_value("price")
    operator.page.get_by_label("Skip unknown products").check()
    operator.check_at_both_widths("matching")
    operator.press("Read again")
    expect(operator.page.locator(".long-list")).to_contain_text("skipped: SAP")
    operator.check_at_both_widths("matched")
    operator.press("Store")
    expect(operator.page.locator("#result_list")).to_contain_text("22.88")


def test_products_change_from_a_date(visit, installation):
    server = installation.serve().wait()
    maker = visit(server, "maker")
    maker.open("/admin/refdata/product/AKE/change/").get_by_label("Expiry cycle").select_option("EQUITY-60")
    maker.page.get_by_label("Date", exact=True).fill("2040-01-04")
    maker.press("Save and continue editing")
    maker.check_at_both_widths("product-form")
    page = maker.open("/admin/refdata/product/?group__code__exact=BE11")
    for code in ("B3K", "SOF"):
        page.get_by_label(code, exact=True).check()
    maker.check_at_both_widths("product-list")
    maker.press("Amend the selected products")
    maker.page.get_by_label("Contract size").fill("50")
    maker.check_at_both_widths("amend-many")
    maker.press("Save to draft")
    maker.open("/admin/refdata/calendar/")
    maker.press("Add one closure", "link")
    maker.page.get_by_label("Closed on").fill("2040-06-15")
    maker.check_at_both_widths("closure-form")
    maker.press("Save to draft")
    maker.open("/admin/refdata/changerequest/4/change/")
    submit(maker, "Changes for 2040")
    checker = visit(server, "checker")
    checker.open("/admin/")
    checker.press("Changes for 2040", "link")
    approve(checker)
    reader = visit(server)
    expect(reader.open("/notices/4/?lang=de").locator("main")).to_contain_text("auf den 14. Juni 2040")
    reader.check_at_both_widths("notice-amendments")
    expect(reader.open("/products/AKE/?lang=en&price=60").locator("main")).to_contain_text("EQUITY-24 → EQUITY-60")
    reader.check_at_both_widths("product-timeline")


def test_a_rights_issue_from_its_form_to_the_traders_page(visit, installation):
    (installation.folder / "prices.csv").write_text("date,product,price\n2015-06-02,AXA,17\n2015-06-03,AXA,17.195")
    (installation.folder / "size.csv").write_text("product,contract_size\nAXA,100")
    installation.run("load_prices", "prices.csv")
    installation.run("list_series", "--date", "2015-06-03", "--product", "AXA")
    installation.run("import_data", "products", "size.csv", "--user", "maker")
    server = installation.serve().wait()
    maker = visit(server, "maker")
    page = maker.open("/admin/refdata/corporateaction/add/")
    values = {"product": "AXA", "ex_date": "2015-06-04", "rights_new": "1", "rights_held": "2", "rights_price": "11,65"}
    for name, value in values.items():
        page.fill(f"[name={name}]", value)
    maker.check_at_both_widths("action-form")
    maker.press("Save to draft")
    maker.open("/admin/refdata/changerequest/4/change/")
    submit(maker, "A rights issue")
    checker = visit(server, "checker")
    checker.open("/admin/")
    checker.press("A rights issue", "link")
    expect(checker.page.locator("#content")).to_contain_text("= 0.89250751")
    checker.check_at_both_widths("action-review")
    approve(checker)
    installation.run("list_series", "--date", "2015-06-04", "--product", "AXA")
    trader = visit(server)
    trader.open("/notices/4/?lang=de")
    trader.check_at_both_widths("action-notice")
    trader.open("/products/AXA/?date=2015-06-04&lang=en")
    trader.check_at_both_widths("adjusted-series")
    trader.press("10.71", "link")
    expect(trader.page.locator("main")).to_contain_text("Strike 12.00")
    trader.check_at_both_widths("series")


def test_extra_strikes_are_asked_for_by_the_companys_name(visit, installation):
    maker = visit(installation.serve().wait(), "maker")
    page = maker.open("/admin/refdata/extrastrikes/?week__isnull=True")
    page.locator("main .addlink").click()
    page.get_by_label("Product", exact=True).fill("societe generale")
    expect(page.locator("#company")).to_have_text("SGE Société Générale")
    expect(page.locator("#product-suggestions option").first).to_have_attribute("value", "SGE")
    page.get_by_label("Contract month").fill(page.locator("#listed-months option").last.get_attribute("value"))
    page.get_by_label("Strikes", exact=True).fill("80 100")
    maker.check_at_both_widths("extra-strikes-form")
    maker.press("Save to draft")
    expect(page.locator(".messagelist")).to_contain_text("extra strikes SGE-")
    assert page.url.endswith("/extrastrikes/?week__isnull=True")
