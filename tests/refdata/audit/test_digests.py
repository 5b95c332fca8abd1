"""The digests' input is a stored format. These are the bytes that docs/auditors.md describes."""

from datetime import UTC, datetime
from hashlib import sha256

from refdata.audit.digests import content_digest, revision_digest
from refdata.models import ChangeRequest, Revision
from refdata.records import documents
from refdata.records.documents import Change


def test_the_content_digest():
    request = ChangeRequest(pk=7, title="Tä", reason="R", reference="1/27")
    text = rb'{"correction_reason":"","items":[["groups","A",null,{"a":"1","b":null}]],"reason":"R","reference":"1/27","request":7,"title":"T\u00e4"}'  # noqa: E501
    assert content_digest(request, [Change("groups", "A", None, {"b": None, "a": "1"})]) == sha256(text).hexdigest()


def test_the_revision_digest():
    at = datetime(2027, 1, 4, 9, 30, tzinfo=UTC)
    revision = Revision(number=4, approved_at=at, makers="a b", checker="c", content_digest="11", previous_digest="22")
    text = b'{"approved_at":"2027-01-04T09:30:00.000000+00:00","checker":"c","content":"11","makers":"a b","number":4,"previous":"22"}'  # noqa: E501
    assert revision_digest(revision) == sha256(text).hexdigest()


def test_a_document_stored_before_a_field_existed_opens_with_its_default():
    opened = documents.reopen("groups", {"code": "A", "cash_market": "XETR", "starting_model": "STANDARD"})
    assert (opened["days_before_third_friday"], opened["retired_on"], opened["name"]) == (0, None, "")
