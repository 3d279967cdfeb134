"""Draws the manual's pictures from the real dashboard.

Each tab's picture carries the words that were on it, by which a test tells that it is out of date.
"""

import io
from pathlib import Path
from typing import Any

from PIL import Image
from PIL.PngImagePlugin import PngInfo

from agecomp_widgets import Dashboard
from agecomp_widgets.dashboard import TABS
from screen import DRAWN, Screen
from serving import chromium, dashboard

WORDS = "Description"  # Their name in a PNG file.
COLOURS = 96  # Fewer make a file small, and these are enough for smooth text.
SETTLE_MS = 2500  # Charts out of sight are drawn after a pause.
DRAG = 9  # Stops of the slider.
FRAME_MS = 220
REST_MS = 1200
ANIMATION_WIDTH = 1000


def words_of(board: Dashboard, tab: str) -> str:
    """The sentence, the charts' titles, and the controls that are not folded away."""
    panel = board._panel(tab)
    titles = [plot.title for plot in panel._view.plots]
    labels = [field.label for field in panel._fields() if not field.group]
    return "\n".join([panel._view.sentence, *titles, *labels])


def draw_all(folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    board = Dashboard()
    with dashboard() as server, chromium() as browser, Screen(browser, server.address()) as screen:
        for tab, record in TABS.items():
            words = words_of(board, tab)
            screen.tab(record.title, words.splitlines()[0])
            carried = PngInfo()
            carried.add_itxt(WORDS, words)
            _in_few_colours(_settled(screen)).save(folder / f"{record.page}.png", pnginfo=carried)
        screen.tab("Design", "reach a CV")
        _animate_the_slider(screen, folder / "slider.gif")
        _draw_a_lesson(screen, folder / "lesson.png")


def _shot(part: Any) -> Image.Image:
    return Image.open(io.BytesIO(part.screenshot())).convert("RGB")


def _in_few_colours(picture: Image.Image) -> Image.Image:
    return picture.quantize(COLOURS, Image.Quantize.FASTOCTREE)


def _settled(screen: Screen) -> Image.Image:
    screen.page.mouse.move(0, 0)
    screen.wait_for(DRAWN)
    screen.page.wait_for_timeout(SETTLE_MS)
    return _shot(screen.page)


def _animate_the_slider(screen: Screen, file: Path) -> None:
    """With the mouse, since the axes hold still only while it is down."""
    slider = screen.field("design.aged").locator("[type=range]")
    frames = [_settled(screen)]
    box = slider.bounding_box()
    stop = int(slider.input_value())
    thumb = 16  # Pixels.
    step = (box["width"] - thumb) / int(slider.get_attribute("max"))
    across = box["x"] + thumb / 2 + stop * step
    middle = box["y"] + box["height"] / 2
    screen.page.mouse.move(across, middle)
    screen.page.mouse.down()
    for moved in range(1, DRAG + 1):
        screen.page.mouse.move(across - 2 * moved * step, middle)
        screen.page.wait_for_timeout(SETTLE_MS / 2)
        frames.append(_shot(screen.page))
    screen.page.mouse.up()
    width, height = frames[0].size
    size = (ANIMATION_WIDTH, round(height * ANIMATION_WIDTH / width))
    small = [frame.resize(size, Image.Resampling.LANCZOS) for frame in frames]
    # With one palette, a frame need hold only what has changed.
    palette = _in_few_colours(small[-1])
    first, *rest = [frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in small]
    times = [REST_MS, *[FRAME_MS] * (DRAG - 1), REST_MS]
    first.save(file, save_all=True, append_images=rest, duration=times, loop=0, optimize=True)


def _draw_a_lesson(screen: Screen, file: Path) -> None:
    screen.unfold("Lessons")
    screen.page.locator(".ac-lessons a").first.click()
    panel = screen.page.locator(".ac-lesson").first
    panel.get_by_role("tab").last.click()
    panel.scroll_into_view_if_needed()
    _settled(screen)
    _in_few_colours(_shot(panel)).save(file)
