"""A maker's circular in one flow, without JavaScript."""

from datetime import timedelta

from playwright.sync_api import expect

from strikes.rules.snapshot import today

_AHEAD = (today() + timedelta(days=days) for days in range(40, 140))
#: The first of three exchange days in a row: a Wednesday that is clear of Easter, 1 May and the turn of the year.
FIRST_STAGE = next(day for day in _AHEAD if day.weekday() == 2 and day.month not in (3, 4) and 2 <= day.day <= 21)

TABLES = """up to 3 months
EP ≤ 100.00\t0.50
EP > 100.00\t1.00
4 to 12 months
EP ≤ 100.00\t1.00
EP > 100.00\t2.00
more than 12 months
EP ≤ 100.00\t2.00
EP > 100.00\t4.00"""


def test_a_circular_of_three_terms_and_three_stages(installation, visit):
    server = installation.serve().wait()
    maker = visit(server, "maker", java_script_enabled=False)
    maker.open("/admin/")
    maker.press("Apply a circular", "link")
    page = maker.page.locator("#content")
    page.get_by_label("Title").fill("Finer strikes in France")
    page.get_by_label("Circular reference").fill("17/40")
    maker.press("Save and continue")

    page.get_by_label("Paste the tables").fill(TABLES)
    maker.press("Read the tables")
    expect(page.get_by_label("Up to months").nth(1)).to_have_value("12")
    for term, count in enumerate("443"):
        page.get_by_label("Strikes each side").nth(term).fill(count)
    maker.press("Save and continue")

    page.get_by_label("Effective date").fill(FIRST_STAGE.isoformat())
    page.get_by_label("Products").fill("AXA, BNP, Carrefour, Societe Generale")
    maker.press("Add a stage")
    page.get_by_label("Groups").nth(1).fill("FR11")
    maker.press("Add a stage")
    page.get_by_label("Groups").nth(2).fill("FR12, BE99")
    maker.press("PDF")
    page.get_by_label("The circular, as PDF").set_input_files(
        {"name": "17-40.pdf", "mimeType": "application/pdf", "buffer": b"%PDF-1.4"}
    )
    maker.press("Back")
    expect(page.get_by_label("Groups").nth(2)).to_have_value("FR12, BE99")
    page.get_by_label("Groups").nth(2).fill("FR12, BE11")
    maker.press("Check and submit")

    stages = page.locator("#stages > div")
    expect(stages.nth(0)).to_contain_text("SGE Société Générale")
    expect(stages.nth(1)).to_contain_text("39 products convert")
    expect(stages.nth(2)).to_contain_text((FIRST_STAGE + timedelta(days=2)).isoformat())
    steps = maker.page.url
    maker.press("Read the notice", "link")
    expect(maker.page.locator(".batch", has_text="SGE")).to_have_count(1)
    maker.page.goto(steps)
    maker.press("Submit for approval")
    expect(maker.page.locator(".messagelist")).to_contain_text("Submitted for approval")
    expect(page).to_contain_text("17-40.pdf")
