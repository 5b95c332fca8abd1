"""What `check --deploy` notices."""

import pytest

from strikebook.operations import deploy_checks

pytestmark = pytest.mark.django_db


def test_the_deployment_check_notices_a_missing_signing_key(settings, tmp_path):
    assert deploy_checks.signing_key() == []
    settings.STRIKEBOOK_SIGNING_KEY = str(tmp_path / "none.pem")
    assert [each.id for each in deploy_checks.signing_key()] == ["strikebook.E001"]
