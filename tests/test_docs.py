"""The manual's examples run, and it names every key and column."""

import json
import re
import shlex
import shutil

import pytest

import starpair
from notation.fieldbook_keys import COLUMNS, KEYS
from reduction.methods import METHODS
from tests.witness import EXAMPLES, arcsec, dms

ROOT = EXAMPLES.parent


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.S)
    assert found
    return found


@pytest.fixture(autouse=True)
def in_a_clone(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def test_python_page_runs_and_shows_every_function(tmp_path):
    code = "\n".join(blocks("docs/python.md", "python"))
    exec(code, {})
    assert (tmp_path / "night" / "result" / "report.pdf").exists()
    assert all(f"starpair.{name}(" in code for name in starpair.__all__ if name.islower() and name != "__version__")


@pytest.mark.parametrize("page", ["README.md", "docs/sky.md", "docs/deflection.md"])
def test_commands_run(run, page):
    for line in "".join(blocks(page, "sh")).splitlines():
        assert run(*shlex.split(line)[1:])[0] == 0, line


def test_the_readme_opens_with_lines_that_are_printed(run):
    (block,) = blocks("README.md", "text")
    command, *lines = block.splitlines()
    _, shown, _ = run(*shlex.split(command)[2:])
    assert [line for line in lines if line not in shown.splitlines()] == []


def test_the_worked_bearing_ends_as_printed(run, tmp_path):
    all_shown = ""
    for line in "".join(blocks("docs/bearing.md", "sh")).splitlines():
        status, shown, messages = run(*shlex.split(line)[1:])
        assert (status, "warning" in messages) == (0, False), line
        all_shown += shown
    for printed in blocks("docs/bearing.md", "text"):
        assert printed in all_shown
    exec(*blocks("docs/bearing.md", "python"), {})
    assert blocks("docs/bearing.md", "xml")[0] in (tmp_path / "spire" / "result" / "gama.gkf").read_text()
    true = re.search(r"Mark Spire at ([\d ]+\.\d+)", (tmp_path / "spire" / "filled.csv").read_text())[1]
    azimuth = json.loads((tmp_path / "spire" / "result" / "result.json").read_text())["marks"][0]["azimuth"]
    assert abs(arcsec(azimuth["deg"], dms(true))) < azimuth["interval_95_arcsec"]


def test_the_worked_bearings_book():
    (book,) = blocks("docs/bearing.md", "csv")
    (mark,) = starpair.reduce(book.encode(), geoid="none")["marks"]
    assert mark["azimuth"]["deg"] == pytest.approx(77.7, abs=1 / 3600)
    assert mark["grid_bearing"]["deg"] == pytest.approx(77.7 + 1.5316, abs=1e-3)  # 1°56' west of the central meridian


def test_field_book_page():
    (book,) = blocks("docs/fieldbook.md", "csv")
    assert starpair.reduce(book.encode())["marks"][0]["azimuth"]["deg"] == pytest.approx(128.6884, abs=1e-4)
    page = (ROOT / "docs/fieldbook.md").read_text(encoding="utf-8")
    assert [name for name in (*KEYS, *COLUMNS) if f"`{name}`" not in page] == []


def test_every_method_is_described_and_every_link_leads_somewhere():
    pages = {
        path: path.read_text(encoding="utf-8")
        for path in (*ROOT.glob("[a-z]*/README.md"), ROOT / "README.md", *ROOT.glob("docs/*.md"))
    }
    assert all(f"`{name}`" in "".join(pages.values()) for name in METHODS)
    for path, text in pages.items():
        for link, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
            target = path.parent / link if link else path
            assert target.exists()
            assert not anchor or anchor in anchors(target), (path.name, anchor)


def anchors(path):
    headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_the_code_points_to_sections_that_the_model_has():
    headings = re.findall(r"^## (.*)", (ROOT / "docs/model.md").read_text(encoding="utf-8"), re.M)
    sources = [
        path for package in ("spherics", "catalogs", "planner", "reduction") for path in (ROOT / package).rglob("*.py")
    ]
    cited = {
        name for path in sources for name in re.findall(r'model\.md,\s+"([^"]+)"', path.read_text(encoding="utf-8"))
    }
    assert cited and cited <= set(headings)
