"""Chromium on real servers. With SCREENSHOTS set to a folder, every page that is checked is also saved there."""

import os
import re
import shutil
from pathlib import Path

import pytest
from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import sync_playwright

from benchmarks.installations import PASSWORD

SIZES = {"desktop": {"width": 1280, "height": 800}, "phone": {"width": 375, "height": 700}}
FINDINGS = Path(__file__).with_name("findings.js").read_text()
#: As a script of every page, axe-core is sent and compiled once. It runs only where a page is checked.
AXE = f"window.loadAxe = () => {{{AXE_SCRIPT}\n}}"
FLAGS = [
    "--disable-gpu",
    # axe-core starts anew on each page, so optimising its code costs more than it saves.
    "--js-flags=--max-opt=1",
]


@pytest.fixture(scope="package")
def chromium():
    """Not for the session: Django refuses to query while Playwright's event loop runs."""
    names = (os.environ.get("CHROMIUM", "chromium-headless-shell"), "chromium", "chromium-browser", "google-chrome")
    if (path := next(filter(None, map(shutil.which, names)), None)) is None:
        (pytest.fail if os.environ.get("BROWSER_TESTS") == "required" else pytest.skip)("Chromium is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield browser
        browser.close()


class Visitor:
    def __init__(self, context, server):
        self.page, self.url, self.errors = context.new_page(), server.url, []
        self.page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.add_init_script(AXE)

    def sign_in(self, user):
        """Posts the form, and opens no page. The tab shares its cookies with these requests."""
        address = f"{self.url}/login/"
        token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', self.page.request.get(address).text())[1]
        form = {"username": user, "password": PASSWORD, "csrfmiddlewaretoken": token}
        assert self.page.request.post(address, form=form, max_redirects=0).status == 302, user

    def open(self, path, status=200):
        assert self.page.goto(self.url + path).status == status, path
        self.errors[:] = [error for error in self.errors if f"status of {status}" not in error]
        return self.page

    def press(self, name, role="button"):
        if name == "Approve":
            for warning in self.page.locator("#warnings input").all():
                warning.check()
        with self.page.expect_navigation():
            self.page.get_by_role(role, name=name).first.click()

    def findings(self):
        return self.page.evaluate(FINDINGS)

    def check(self, name):
        """No console error, no serious accessibility finding, and nothing wider than the window."""
        if folder := os.environ.get("SCREENSHOTS"):
            self.page.screenshot(path=Path(folder, f"{name}.png"), full_page=True)
        assert self.errors == [], name
        assert self.findings() == [], name
        assert self.page.evaluate("document.documentElement.scrollWidth <= innerWidth"), name

    def change_to(self, size, scheme):
        self.page.set_viewport_size(SIZES[size])
        self.page.emulate_media(color_scheme=scheme)

    def check_at_both_widths(self, name):
        """For a page in the middle of a task, which cannot simply be opened again. The task goes on at the desktop."""
        for size in ("phone", "desktop"):
            self.page.set_viewport_size(SIZES[size])
            self.check(f"{name}-{size}")


@pytest.fixture
def visit(chromium):
    def start(server, user=None, size="desktop", **options):
        visitor = Visitor(chromium.new_context(viewport=SIZES[size], **options), server)
        if user:
            visitor.sign_in(user)
        return visitor

    yield start
    for context in chromium.contexts:
        context.close()
