"""The manual: its examples give what it shows, and what it names is really there."""

import re
from functools import cache

import pytest
from PIL import Image

from agecomp import citations, limits
from agecomp_widgets import Dashboard
from agecomp_widgets.assets import LESSONS
from agecomp_widgets.dashboard import HELP_PAGES, TABS
from lesson_steps import cells_of
from page_examples import BLOCK, NUMBER, differences, run_command, with_fresh_output
from pictures import WORDS, words_of
from reference_pages import commands_page, every_command, public_things, python_page
from source_tree import Cited, cited_functions, note_codes
from support import ROOT, reference

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(DOCS.glob("*.md"))]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
REFRESH = "Run python docs/tools/refresh.py"


def text_of(page):
    return page.read_text(encoding="utf-8")


@every_page
def test_its_examples_run_and_print_what_it_shows(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert differences(text_of(page), with_fresh_output(text_of(page))) == [], REFRESH


def test_the_haddock_command_gives_the_notes_that_it_describes(monkeypatch):
    monkeypatch.chdir(reference("data/port_haddock_samples.csv").parent)
    [command] = re.findall(r"^agecomp landings port_haddock.*", text_of(DOCS / "landings.md"), re.M)
    printed = " ".join(run_command(command).split())
    assert all(f"trip {trip}" in printed for trip in (65, 193, 199))


def test_only_rounding_is_forgiven():
    assert not differences("age 0.1578 1,102", "age  0.1579  1,102")
    for other in ("age 0.1581 1,102", "age 0.1578 1,103", "ages 0.1578 1,102", "age\n0.1578"):
        assert differences("age 0.1578 1,102", other)


@pytest.mark.parametrize("tab", TABS.values(), ids=TABS)
def test_a_worked_examples_text_quotes_its_output(tab):
    example = sections_of(f"{tab.page}.md")["A worked example"]
    shown = [float(text.replace(",", "")) for text in NUMBER.findall(str(BLOCK.findall(example)))]
    _, _, after = example.partition("```output")
    prose = re.sub(r"`.*?`|\]\(.*?\)", "", BLOCK.sub("", "```output" + after))
    quoted = re.findall(rf"({NUMBER.pattern})(%?)", prose)
    assert quoted
    for text, percent in quoted:
        places = len(text.partition(".")[2])
        rounded = [round(value * (100 if percent else 1), places) for value in shown]
        assert float(text.replace(",", "")) in rounded, text


@cache
def words_on_each_tab():
    board = Dashboard()
    words = {key: words_of(board, key) for key in TABS}
    board.close()
    return words


def test_each_tabs_picture_shows_todays_words():
    for key, tab in TABS.items():
        assert f"(pictures/{tab.page}.png)" in text_of(DOCS / f"{tab.page}.md")
        with Image.open(DOCS / "pictures" / f"{tab.page}.png") as picture:
            assert picture.text[WORDS] == words_on_each_tab()[key], REFRESH


@cache
def anchors_of(page):
    generated = {"commands.md": commands_page, "python.md": python_page}
    text = generated[page.name]() if page.name in generated else text_of(page)
    headings = re.findall(r"^#+ (.+)", text, re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@cache
def every_flag():
    options = [option for command in every_command().values() for option in command.params]
    return {flag for option in options for flag in option.opts if flag.startswith("--")}


@every_page
def test_its_links_flags_tests_and_benchmarks_exist(page):
    text = text_of(page)
    for target, anchor in re.findall(r'(?:\]\(|src=")(?!https?:)([^)#"]*)#?([^)"]*)', text):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        assert not anchor or anchor in anchors_of(linked), (target, anchor)
    ours = re.sub(r"(?m)^(uv|pip|npm) .*", "", text)
    assert set(re.findall(r"(?<![\w-])--[a-z][a-z-]+", ours)) <= {
        *every_flag(),
        "--help",
        "--python",
    }
    for test in re.findall(r"`([\w/]*test_\w+\.py)`", text):
        assert (ROOT / test).exists() or (ROOT / "tests" / "engine" / test).exists(), test
    for script, parts in re.findall(r"`(\w+\.py)((?:\s\w+)+)`", text):
        source = text_of(ROOT / "benchmarks" / script)
        assert all(f"def {part}(" in source for part in parts.split()), (script, parts)


@cache
def words_in_the_code():
    files = [
        *ROOT.glob("engine/**/*.py"),
        *ROOT.glob("widgets/**/*.py"),
        *ROOT.glob("widgets/**/*.js"),
    ]
    put_together = ["SVG", "PNG", *words_on_each_tab().values()]
    return " ".join([*map(text_of, files), *put_together])


@pytest.mark.parametrize(
    "name", [*(page.name for page in PAGES if page.parent == DOCS), "README.md", *LESSONS]
)
def test_the_controls_that_it_names_in_bold_exist(name):
    """Bold text that is a sentence, a figure or a table's heading names no control."""
    if name in LESSONS:
        text = " ".join(source for _, source in cells_of(name))
    else:
        text = text_of((ROOT if name == "README.md" else DOCS) / name)
    for bold in re.findall(r"(?s)(?<=[^\n-] )\*\*(.+?)\*\*", text):
        label = " ".join(bold.split())
        if re.fullmatch(r"[A-Z][^=]*[^.,?]", label):
            assert label in words_in_the_code(), label


def test_the_index_and_the_help_menu_reach_every_page():
    names = {page.stem for page in DOCS.glob("*.md")}
    assert set(re.findall(r"^\| \[.+?\]\((.+?)\.md", text_of(DOCS / "index.md"), re.M)) == names - {
        "index"
    }
    assert set(HELP_PAGES) <= names


def test_the_reference_has_every_public_name_and_flag():
    page = python_page()
    assert all(f":: {name}" in page for name in public_things())
    assert set(re.findall(r"`(--[\w-]+)`", commands_page())) == every_flag()


def test_the_bibliography_has_every_work_that_a_report_cites():
    works = [text for name, text in vars(citations).items() if name.isupper()]
    assert works and all(work in text_of(DOCS / "bibliography.md") for work in works)


def test_the_limits_are_the_codes_own():
    stated = re.findall(
        r"([\d,]*\d)( MB| million)?", sections_of("files.md")["Limits"].split("\n\n")[0]
    )
    values = {int(text.replace(",", "")) * (10**6 if unit else 1) for text, unit in stated}
    assert values == {value for name, value in vars(limits).items() if name.isupper()}


def sections_of(page):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return dict(re.findall(r"^## ([^\n]+)\n(.*?)(?=^## |\Z)", text, re.S | re.M))


def test_the_map_lists_each_function_that_cites_an_equation():
    row = re.compile(r"^\| (.+?) \|.*\| `(\w+)` \| \[.*\]\(\.\./(.+)\) \|$", re.M)
    listed = {
        Cited(paper, *cells)
        for paper, text in sections_of("code-map.md").items()
        for cells in row.findall(text)
    }
    assert listed == cited_functions() != set()


def test_the_notes_page_lists_each_code_under_its_severity():
    listed = {
        (code, severity.lower())
        for severity, text in sections_of("notes.md").items()
        for code in re.findall(r"`([\w-]+)`", text)
    }
    assert listed == note_codes() != set()
