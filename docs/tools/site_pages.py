"""A Sphinx extension, which lets the pages stay plain Markdown that reads well without the site."""

import re

from pygments.lexers import TextLexer
from sphinx.application import Sphinx

from reference_pages import commands_page, python_page

GENERATED = {"commands": commands_page, "python": python_page}
# From this line on, a generated page speaks only to those who read its source.
GENERATED_FROM = "<!-- The site puts the reference here. -->"
LINK_OUT_OF_THE_MANUAL = re.compile(r"\[([^]]+)\]\(\.\./[^)]+\)")


def contents(index: str) -> str:
    """The site's side bar, from the tables of pages under the index's headings."""
    trees = []
    for heading, text in re.findall(r"^## ([^\n]+)\n(.*?)(?=^## |\Z)", index, re.S | re.M):
        pages = "\n".join(re.findall(r"^\| \[.+?\]\(([\w-]+)\.md\)", text, re.M))
        trees.append(f"\n```{{toctree}}\n:hidden:\n:caption: {heading}\n\n{pages}\n```\n")
    return "".join(trees)


def complete_page(app: Sphinx, name: str, source: list[str]) -> None:
    text = LINK_OUT_OF_THE_MANUAL.sub(r"\1", source[0])  # The site does not hold the code.
    if name == "index":
        text += contents(text)
    if name in GENERATED:
        introduction, _ = text.split(GENERATED_FROM)
        text = introduction + GENERATED[name]()
    source[0] = text


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", complete_page)
    app.add_lexer("output", TextLexer)
    return {"parallel_read_safe": True}
