"""The circular that is attached to a request."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from refdata.changes import attachments, decisions, drafts
from tests.refdata.conftest import PDF
from tests.staff import draft, rename, user

pytestmark = pytest.mark.django_db


def test_an_attachment_is_a_download_that_is_fixed_on_submission_and_survives_rework(signed_in):
    maker, request = signed_in("maker"), draft(rename("New"))
    url = f"/admin/refdata/changerequest/{request.pk}/attachments/"

    def attach(content):
        return maker.post(url, {"file": SimpleUploadedFile("a.html", content)}, follow=True).text

    assert "Only a PDF" in attach(b"<script>")
    assert "at most 10 MB" in attach(PDF + bytes(attachments.MOST_BYTES))
    assert "a.html.pdf" in attach(PDF)
    url += f"{request.attachments.get().pk}/"
    response = signed_in("auditor").get(url)
    assert (response.content, response["Content-Disposition"]) == (PDF, 'attachment; filename="a.html.pdf"')
    assert signed_in("reader").get(url).status_code == 302
    assert signed_in("maker2").post(f"{url}remove/").status_code == 403
    decisions.submit(user=user("maker"), request=request, title="A", reason="B", correction_reason="C")
    assert "This step is not open" in maker.post(f"{url}remove/", follow=True).text
    decisions.withdraw(user=user("maker"), request=request)
    assert bytes(drafts.rework(user=user("maker"), request=request).attachments.get().content) == PDF
