"""The manual's links, what the package says of itself, and the count of the trusted lines."""

import re
import tomllib
from pathlib import Path

import pytest

import verified
from verified.__main__ import main

ROOT = Path(__file__).resolve().parents[1]
README = ROOT / "README.md"
PAGES = [
    ROOT / "CONTRIBUTING.md",
    ROOT / "examples/README.md",
    ROOT / "proofs/README.md",
    *sorted((ROOT / "docs").rglob("*.md")),
]


def name_of(path):
    return path.relative_to(ROOT).as_posix()


def headings(page):
    return re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)


def anchors(page):
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings(page)}


@pytest.mark.parametrize("page", [README, *PAGES], ids=name_of)
def test_each_page_is_listed_and_its_links_lead_somewhere(page):
    assert page == README or f"({name_of(page)})" in README.read_text("utf-8").partition("## Manual")[2]
    for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_pages_and_sections_that_the_code_cites_exist():
    sources = [path for folder in ("verified", "exact", "tools") for path in (ROOT / folder).rglob("*.py")]
    for source in sources:
        for page, section in re.findall(r'(docs/[\w/-]+\.md)(?:, "([^"]+)"\))?', source.read_text("utf-8")):
            assert (ROOT / page).exists(), source
            assert not section or section in headings(ROOT / page), source


def test_the_reference_has_every_public_name():
    listed = re.findall(r":: verified\.(\w+)\n", (ROOT / "docs/reference.md").read_text("utf-8"))
    assert sorted(listed) == sorted(verified.__all__)


def test_the_package_says_what_the_readme_says(capsys):
    description = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["description"]
    citation = (ROOT / "CITATION.cff").read_text("utf-8")
    main(["--help"])
    for text in (README.read_text("utf-8"), citation, verified.__doc__, capsys.readouterr().out):
        assert description.lower() in " ".join(text.lower().split())
    assert f"\nversion: {verified.__version__}\n" in citation


def test_the_size_of_the_trusted_code_is_current():
    rows = re.findall(
        r"^\| `([\w/.]+)` \| ([\d,]+) \|", (ROOT / "docs/trust.md").read_text("utf-8"), re.MULTILINE
    )
    assert len(rows) == 6
    for name, stated in rows:
        files = (ROOT / name).rglob("*.py")
        lines = sum(len(file.read_text("utf-8").splitlines()) for file in files)
        assert int(stated.replace(",", "")) == pytest.approx(lines, rel=0.05), name
