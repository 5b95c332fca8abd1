"""The `strikebook` command as a real process."""

import json
import os
import socket
import stat
from contextlib import suppress

import pytest
from django.core.management import get_commands

from strikebook.operations.command_overview import overview
from tests.installations import sql

pytestmark = pytest.mark.django_db
USERS_AND_GROUPS = "SELECT (SELECT count(*) FROM auth_user), (SELECT count(*) FROM auth_group)"


def test_setup_is_repeatable_and_makes_no_account(installations):
    with installations.empty() as new:
        assert "strikebook setup" in new.run("verify_audit", check=False).stderr
        new.run("setup", "--empty")
        server = new.serve().wait()
        assert (server.call("/api/v1/products/")[1]["count"], server.call("/")[0]) == (0, 200)
        assert "Revision 0" in new.run("verify_audit").stdout
        assert ["Loaded" in new.run("setup").stdout for _ in range(2)] == [True, False]
        assert sql(new, USERS_AND_GROUPS) == [(0, 4)]
        assert stat.S_IMODE((new.folder / "secret-key").stat().st_mode) == 0o600
        new.run("createsuperuser", "--noinput", "--username", "admin", "--email", "a@example.com")
        refused = new.run("setup", "--demo", check=False)
        assert (refused.returncode, "real users (admin)" in refused.stderr) == (1, True)


def test_the_demo_prints_its_logins_and_has_something_to_show(installation):
    installation.run("setup", "--demo", STRIKEBOOK_DEMO_PASSWORD="")
    server = installation.serve("--demo", STRIKEBOOK_DEMO_PASSWORD="").wait()
    assert (
        server.call("/api/v1/change-requests/?status=submitted", token=installation.tokens["checker"])[1]["count"] == 3
    )
    assert server.call("/api/v1/products/OGBL/series/")[1]["count"] >= 81
    assert server.call("/api/v1/products/AXA/")[1]["exercise_style"] == "american"
    assert b"made up" in server.call("/products/AXA/", **{"X-Request-ID": "mine"})[1]
    assert server.call("/api/v1/products/AXA/ladders/")[1]["ladders"][0]["price_made_up"]
    assert b"This split never happened" in server.call("/products/UNC/")[1]
    assert {row["version"] for row in server.call("/api/v1/products/UNC/series/?versions=all")[1]["results"]} == {0, 1}
    printed = server.log.read_text()
    assert (installation.folder / "demo-password").read_text() in printed
    assert f"{server.url}/api/v1/products/AXA/ladders/?price=16.30&date=2010-01-18" in printed
    (line,) = (json.loads(line) for line in printed.splitlines() if '"mine"' in line)
    assert {"level": "INFO", "request_id": "mine", "path": "/products/AXA/", "status": 200}.items() <= line.items()


def test_a_failure_is_one_message_and_no_traceback(installation):
    with socket.create_server(("127.0.0.1", 0)) as taken, socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        away = f"postgres://nobody@127.0.0.1:{closed.getsockname()[1]}/none"
        for args, env, cause in (
            (["ladder", "NOPE", "--price", "1"], {}, "Unknown product: NOPE"),
            (["ladder", "AXA", "--price", "NaN"], {}, "--price: Give a price above 0"),
            (["ladder", "AXA"], {}, "No settlement price"),
            (["token", "nobody"], {}, "no active user"),
            (["load_prices", "missing.csv"], {}, "Cannot read missing.csv"),
            (["export_data", "groups", "--output", "missing/groups.csv"], {}, "missing/groups.csv"),
            (["export_data", "groups", "--revision", "9"], {}, "1 to 3"),
            (["restore", "secret-key"], {}, "not a Strikebook backup"),
            (["serve", "--port", taken.getsockname()[1]], {}, "Cannot listen"),
            (["setup"], {"STRIKEBOOK_REQUIRE_LOGIN": "ture"}, "must be true or false"),
            (["setup"], {"DATABASE_URL": "mysql://x/y"}, "DATABASE_URL must be"),
            (["setup"], {"DATABASE_URL": away}, "Database error: connection failed"),
        ):
            failed = installation.run(*args, check=False, **env)
            assert (failed.returncode > 0, failed.stdout, "Traceback" in failed.stderr) == (True, "", False), args
            assert cause in failed.stderr


def test_a_progress_bar_shows_on_a_terminal_only(installation):
    screen, terminal = os.openpty()
    process = installation.start("-m", "strikebook", "verify_audit", env={"TERM": "xterm"}, stderr=terminal)
    os.close(terminal)
    shown = b""
    with suppress(OSError):  # Linux ends a terminal's output with an error.
        while chunk := os.read(screen, 4096):
            shown += chunk
    os.close(screen)
    assert (process.wait(), b"Verifying" in shown, installation.run("verify_audit").stderr) == (0, True, "")


def test_a_console_that_cannot_show_a_character(installation):
    (installation.folder / "file.csv").write_text("calendar,date,name\nEUREX,2028-10-03,Fête", "utf-8")
    plain = {"PYTHONIOENCODING": "ascii"}
    diff = installation.run("import_data", "holidays", "file.csv", "--user", "maker", "--dry-run", **plain).stdout
    assert "F\\xeate" in diff
    assert (
        installation.run("export_data", "products", **plain).stdout
        == installation.run("export_data", "products").stdout
    )


def test_the_help_names_all_of_our_commands_and_not_flush():
    ours = {name for name, app in get_commands().items() if app in ("refdata", "strikes", "strikebook")}
    assert {"daily", "list_series", "verify_audit"} <= ours
    assert ours <= set(overview().split()) and "flush" not in overview()
