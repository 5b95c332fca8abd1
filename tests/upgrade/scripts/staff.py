"""The steps that staff take in the scripts that fill a database. Every release has what they need."""

import io
from pathlib import Path

from django.contrib.auth.models import Group, User
from django.core.management import call_command

from refdata import documents, kinds, state
from refdata.changes import decisions, drafts
from refdata.changes.content import Review
from refdata.documents import Change


def person(role):
    new = User.objects.create_user(role, is_staff=True)
    new.groups.add(Group.objects.get(name=role))
    return new


def edit(kind, code, /, **values):
    before = state.current()[kind].get(code)
    after = documents.complete(kinds.MODELS[kind], {**(before or {}), "code": code, **values})
    return Change(kind, code, before, after)


def user(name):
    return User.objects.get(username=name)


def submit(*changes):
    maker = user("maker")
    draft = drafts.stage(user=maker, draft=None, changes=changes)
    return decisions.submit(user=maker, request=draft, title="Größe", reason="Why", correction_reason="Late")


def publish(*changes):
    request = submit(*changes)
    decisions.approve(user=user("checker"), request=request, digest=Review(request).digest)


def command(*args):
    out = io.StringIO()
    call_command(*args, stdout=out, stderr=io.StringIO())
    return out.getvalue()


def load(name, *lines):
    Path("file.csv").write_text("\n".join(lines))
    command(name, "file.csv")
