"""The way from a lesson's notebook to its panels."""

from importlib import import_module

from agecomp.errors import check_choice
from agecomp_widgets.assets import LESSONS
from agecomp_widgets.panel.base import Panel

TOPICS = tuple(name.split("-", 2)[2] for name in LESSONS)  # What follows "lesson-1-".


def lesson_panel(topic: str, part: str) -> Panel:
    """One of the panels of the lessons, to show in a notebook.

    Parameters
    ----------
    topic : {"keys", "lengths", "ageing-error", "hauls", "landings", "budget", "weights"}
        The lesson.
    part : {"mechanism", "prediction", "noise", "decision"}
        Which of its panels. "weights" also has "efficiency".

    Returns
    -------
    widget
        Each of its sliders is a trait.

    Examples
    --------
    >>> from agecomp_widgets import lesson_panel
    >>> panel = lesson_panel("keys", "mechanism")
    >>> panel.aged = 50
    >>> panel.close()
    """
    check_choice(topic, TOPICS, "The topic", "topic")
    parts = import_module(f"agecomp_widgets.lessons.topics.{topic.replace('-', '_')}").PARTS
    check_choice(part, parts, "The part", "part")
    return parts[part]()
