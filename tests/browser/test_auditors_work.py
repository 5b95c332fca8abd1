"""An auditor's questions in a browser, from an attached circular to the evidence pack."""

from zipfile import ZipFile

from tests.installations import submitted


def test_an_auditors_questions_and_a_circular_attached(installation, visit):
    submitted(installation, 'rename("New")')
    server = installation.serve().wait()
    maker = visit(server, "maker")
    page = maker.open("/admin/refdata/changerequest/4/change/")
    maker.press("Withdraw and rework")
    page.set_input_files("[name=file]", {"name": "1-27.pdf", "mimeType": "application/pdf", "buffer": b"%PDF-1.4"})
    maker.press("Attach")
    maker.check_at_both_widths("attachment")
    maker.press("Submit for approval")
    checker = visit(server, "checker")
    checker.open("/admin/refdata/changerequest/5/change/")
    checker.press("Approve")

    auditor = visit(server, "auditor")
    page = auditor.open("/admin/refdata/product/AXA/history/")
    auditor.check_at_both_widths("product-history")
    copied = page.locator("section h2").first.inner_text().partition(" ·")[0]
    auditor.open("/products/AXA/").get_by_label("As known at").fill(copied)
    auditor.press("Show")
    assert "This is the data of revision 4" in page.locator(".banner").inner_text()
    auditor.check_at_both_widths("known-at")
    auditor.open("/admin/")
    auditor.press("Roles on a day", "link")
    auditor.check_at_both_widths("roles")
    auditor.open("/admin/refdata/auditentry/evidence/")
    auditor.check_at_both_widths("evidence")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    assert any(name.endswith("1-27.pdf") for name in ZipFile(download.value.path()).namelist())
