"""Every link within the manual leads somewhere, and the README leads to every page."""

import re

from benchmarks.installations import ROOT

README = ROOT / "README.md"
DOCS = sorted((ROOT / "docs").glob("*.md"))
PAGES = [README, ROOT / "CHANGELOG.md", *DOCS]


def prose_of(page):
    return re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)


def relative_links(text):
    return [link for link in re.findall(r"\]\(([^)\s]+)\)", text) if not re.match(r"\w+:", link)]


def anchors_of(page):
    """As GitHub makes them from the headings, and those that are written out."""
    text = prose_of(page)
    anchors = set(re.findall(r'<a (?:id|name)="([^"]+)"', text))
    for heading in re.findall(r"^#+ (.+)", text, re.MULTILINE):
        anchors.add(re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-"))
    return anchors


def resolves(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors_of(target))


def test_every_link_and_anchor_resolves():
    broken = []
    for page in PAGES:
        broken += [f"{page.name}: {link}" for link in relative_links(prose_of(page)) if not resolves(page, link)]
    assert broken == []


def test_the_readmes_table_names_every_page_once():
    table = README.read_text().partition("\n## Documentation\n")[2]
    assert sorted(relative_links(table)) == ["CHANGELOG.md", *(f"docs/{page.name}" for page in DOCS)]


def test_every_picture_is_shown():
    text = "".join(prose_of(page) for page in PAGES)
    assert [image.name for image in (ROOT / "docs/images").iterdir() if f"images/{image.name})" not in text] == []
