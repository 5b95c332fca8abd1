"""The demo's users, something for each of them to do, and a made-up market with a split in it."""

from contextlib import suppress
from datetime import timedelta

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.contrib.auth.models import Group, User
from django.core.management.base import CommandError
from django.db import transaction
from django.db.models import QuerySet

from refdata.access.roles import Role
from refdata.changes import decisions, discussion, drafts
from refdata.changes.content import Review
from refdata.errors import Refused
from refdata.models import Amendment, ChangeRequest, ConversionSchedule, CorporateAction
from refdata.notation import name_some
from refdata.records import documents, kinds, state
from refdata.records.documents import Change
from strikebook import demo_market, environment
from strikes.models import Run
from strikes.proposing.updates import stage_update
from strikes.rules import snapshot

USERS = (*Role.values, "admin")
#: The group that tells the demo's users from real people with the same names.
MARK = "demo"
SPLIT_PRODUCT = "UNC"


def users() -> QuerySet[User]:
    return User.objects.filter(groups__name=MARK)


def refuse_real_users() -> None:
    if names := list(User.objects.exclude(groups__name=MARK).values_list("username", flat=True)):
        raise CommandError(
            f"--demo would add accounts with a shared password to a database with real users ({name_some(names, 3)}). "
            "Leave --demo out, or set STRIKEBOOK_DATA_DIR to a new folder."
        )


@transaction.atomic
def create_users() -> str:
    """Return their password."""
    path = settings.STRIKEBOOK_DATA_DIR / "demo-password"
    password = environment.text("STRIKEBOOK_DEMO_PASSWORD") or environment.kept_secret(path, 9)
    mark, hashed, right = Group.objects.get_or_create(name=MARK)[0], make_password(password), set[str]()
    for name in USERS:
        defaults = {
            "is_staff": True,
            "is_superuser": name == "admin",
            "password": hashed,
            "email": f"{name}@example.com",
        }
        user, created = User.objects.get_or_create(username=name, defaults=defaults)
        if created:
            user.groups.add(mark, *Group.objects.filter(name=name))
        elif user.password not in right and not user.check_password(password):
            user.password = hashed
            user.save()
        right.add(user.password)
    return password


def add_examples() -> None:
    if state.latest().number == 3 and not ChangeRequest.objects.filter(owner__isnull=False).exists():
        with transaction.atomic():
            _submit_example()
            _publish_contract_terms()
            _publish_split()
            _submit_updates()
            _send_back_a_request()
    if state.current()[kinds.PRODUCTS]:
        demo_market.add_recent_weeks(leave_work=True)


def _publish_contract_terms() -> None:
    maker = User.objects.get(username=Role.MAKER)
    with suppress(Refused):  # The database may have been filled with other data than ours.
        if draft := stage_update(user=maker, name="contract-terms"):
            _approve(decisions.submit(user=maker, request=draft))


def _approve(request: ChangeRequest) -> None:
    decisions.approve(user=User.objects.get(username=Role.CHECKER), request=request, digest=Review(request).digest)


def _submit_example() -> None:
    book = snapshot.current()
    if "FR12" not in book.state[kinds.GROUPS] or "HOME-MARKET" not in book.state[kinds.STRIKE_MODELS]:
        return
    original, source = book.state[kinds.STRIKE_MODELS]["HOME-MARKET"], "Made up for the demo."
    terms = [term | {"strikes_each_side": term["strikes_each_side"] + 2} for term in original["terms"]]
    model = original | {
        "code": "DEMO-WIDE",
        "name": "Home market intervals, wider ladders",
        "source": source,
        "terms": terms,
    }
    day, title = book.exchange.on_or_after(snapshot.today() + timedelta(days=60)), "Wider ladders for group FR12"
    conversion = {"effective_date": day.isoformat(), "model": model["code"], "groups": ["FR12"]}
    schedule = documents.complete(
        ConversionSchedule, {"code": "DEMO/1", "title": title, "source": source, "conversions": [conversion]}
    )
    maker = User.objects.get(username=Role.MAKER)
    changes = [
        Change(kinds.STRIKE_MODELS, "DEMO-WIDE", None, model),
        Change(kinds.SCHEDULES, "DEMO/1", None, schedule),
    ]
    draft = drafts.stage(user=maker, draft=None, changes=changes)
    request = decisions.submit(user=maker, request=draft, title=title, reference="DEMO/1", reason=source)
    question = "Are two more strikes on each side meant for the long expiries too?"
    discussion.comment(user=User.objects.get(username=Role.CHECKER), request=request, text=question)


def _send_back_a_request() -> None:
    """It is a colleague's, so that the maker's own first edit starts a new draft. Its tick draws a warning."""
    book = snapshot.current()
    codes = sorted(code for code, product in book.products.items() if product["group"] == "FR12")[:5]
    if len(codes) < 5:
        return
    day = book.exchange.on_or_after(snapshot.today() + timedelta(days=21)).isoformat()
    changes = []
    for code in codes:
        values = {"product": code, "effective_date": day, "tick_size": "0.5" if code == codes[3] else "0.05"}
        amendment = documents.complete(Amendment, values | {"code": Amendment.code_of(values)})
        changes.append(Change(kinds.AMENDMENTS, amendment["code"], None, amendment))
    colleague = User.objects.get(username="admin")
    draft = drafts.stage(user=colleague, draft=None, changes=changes)
    title = "A tick of 0.05 for five products"
    request = decisions.submit(user=colleague, request=draft, title=title, reason="Made up for the demo.")
    comment = f"{codes[3]} has 0.5. Should that be 0.05, like the others?"
    decisions.send_back(user=User.objects.get(username=Role.CHECKER), request=request, comment=comment)


def _submit_updates() -> None:
    maker = User.objects.get(username=Role.MAKER)
    for name in ("finer-strikes", "index-options"):
        with suppress(Refused):  # The database may have been filled with other data than ours.
            if draft := stage_update(user=maker, name=name):
                decisions.submit(user=maker, request=draft)


def _publish_split() -> None:
    """Its ex-date lies within the made-up weeks, so that their runs apply it."""
    book = snapshot.current()
    if SPLIT_PRODUCT not in book.products or Run.objects.exists():
        return
    ex_date = book.exchange.on_or_before(snapshot.today() - timedelta(days=7))
    source = "Made up for the demo. This split never happened."
    values = {"product": SPLIT_PRODUCT, "ex_date": ex_date.isoformat(), "shares_before": "1", "shares_after": "3"}
    action = documents.complete(CorporateAction, values | {"code": CorporateAction.code_of(values), "source": source})
    changes = [Change(kinds.CORPORATE_ACTIONS, action["code"], None, action)]
    maker = User.objects.get(username=Role.MAKER)
    draft = drafts.stage(user=maker, draft=None, changes=changes)
    title = f"Made-up share split of {SPLIT_PRODUCT}, for the demo"
    _approve(decisions.submit(user=maker, request=draft, title=title, reference="DEMO/2", reason=source))
