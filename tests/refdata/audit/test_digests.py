"""The digests' input is a stored format. These are the bytes that docs/ledger.md describes."""

from datetime import UTC, datetime
from hashlib import sha256

from refdata.audit.digests import content_digest, revision_digest
from refdata.models import ChangeRequest, Revision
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
