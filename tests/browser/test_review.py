"""The review of a request in a browser: its warnings, its ladders and the checker's comment."""

from playwright.sync_api import expect


def test_a_mistyped_interval_and_a_proposal_from_the_maker_to_the_checker(installation, visit):
    server = installation.serve().wait()
    maker = visit(server, "maker")
    page = maker.open("/admin/strikes/series/propose/")
    rows = [f"2015-06-03,IDX,2015-{day},100,85 90 95 100 105 110 115" for day in ("06-19", "07-17", "08-21", "09-18")]
    content = "\n".join(["date,product,expiry,underlying_price,strikes", *rows]).encode()
    page.set_input_files("[name=file]", {"name": "chains.csv", "mimeType": "text/csv", "buffer": content})
    maker.press("Preview")
    maker.check_at_both_widths("proposal")
    maker.press("Stage as a draft")
    page.get_by_text("Withdraw the request …").click()
    maker.press("Yes, withdraw it")

    maker.open("/admin/refdata/conversionschedule/add/")
    with page.expect_navigation():
        page.locator("[name=_add_part]").click()
    expect(page.locator("#last-part")).to_be_in_viewport()
    maker.open("/admin/refdata/strikemodel/HOME-MARKET/change/")
    bands = page.locator("textarea[name$=bands]").first
    bands.fill(bands.input_value().replace("0.5", "5"))
    maker.press("Save to draft")
    maker.open("/admin/refdata/changerequest/5/change/")
    expect(page.locator("#warnings")).to_contain_text("the interval 5 for strikes above 10")
    page.get_by_label("This corrects answers").check()
    for name in ("title", "reason", "correction_reason"):
        page.fill(f"[name={name}]", "Wider strikes")
    maker.press("Submit for approval")

    checker = visit(server, "checker")
    page = checker.open("/admin/refdata/changerequest/5/change/")
    checker.check_at_both_widths("review-warned")
    page.get_by_role("button", name="Approve").click()
    expect(page.locator("#warnings input")).to_be_focused()
    page.fill("[name=comment]", "It should be 0.5")
    page.check("#warnings input")
    page.fill("#impact-section [name=price]", "333")
    page.get_by_role("button", name="Show ladders").click()
    expect(page.locator("#impact-section .ladder").first).to_contain_text("340")
    expect(page.locator("#warnings input")).to_be_checked()
    checker.press("Reject")
    expect(page.locator(".facts")).to_contain_text("It should be 0.5")
