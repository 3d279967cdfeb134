"""The lessons' panels. Their text is in the notebooks.

Each lesson has a file in `topics/`, and is made of four kinds of panel: a `Walk` through the
mechanism, a `Prediction`, a `Pile` of samples and a `Decision`.
"""

from agecomp_widgets.lessons.explorer import Explorer as Explorer
from agecomp_widgets.lessons.sliders import Slider as Slider
