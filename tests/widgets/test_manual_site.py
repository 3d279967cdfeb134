"""Keeping the manual's site. tests/browser/test_help.py builds the real one."""

import pytest

from agecomp_widgets.server import launch, manual


@pytest.fixture
def docs(tmp_path, monkeypatch):
    """A manual of one page, whose build only copies it."""

    def build(work):
        (work / "html").mkdir()
        (work / "html" / "index.html").write_text(page.read_text())

    page = tmp_path / "docs" / "index.md"
    page.parent.mkdir()
    page.write_text("First")
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path / "data"))
    monkeypatch.setattr(manual, "DOCS", page.parent)
    monkeypatch.setattr(manual, "_build", build)
    return page


def test_a_site_is_kept_until_a_page_changes(docs):
    first = manual.built_site()
    (first / "kept").touch()
    assert (manual.built_site() / "kept").exists()
    for edition in range(5):
        docs.write_text(f"Edition {edition}")
        assert (manual.built_site() / "index.html").read_text() == f"Edition {edition}"
    assert len(list(first.parent.iterdir())) == manual.MOST_KEPT


def test_the_command_gives_its_address_or_says_why_not(docs, tmp_path, monkeypatch, capsys):
    def run():
        return launch.command()(["--manual", "--no-browser"], standalone_mode=False)

    assert run() == 0
    assert (manual.site_folder() / "index.html").as_uri() in capsys.readouterr().out
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(docs))  # A file, where a folder must go.
    assert run() == 2
    assert "cannot be written to" in capsys.readouterr().err
