"""The public names: documented in full, visible to type checkers, and quick to reach."""

import inspect
import pickle
import re
import subprocess
import sys
from importlib import import_module

import pandas as pd
import pytest

import agecomp
import agecomp_widgets
from reference_pages import public_things
from support import ROOT


def section(text, title):
    found = re.search(rf"^{title}\n-+\n(.*?)(?=^\w[\w ]*\n-{{3,}}$|\Z)", text, re.S | re.M)
    return found[1] if found else ""


def names_in(text):
    """Those that start a line of a docstring's section, as in "low, high : float"."""
    lines = re.findall(r"^([*\w, ]+?)(?: :.*)?$", text, re.M)
    return {name.strip(" *") for line in lines if line[0] != " " for name in line.split(",")}


def arguments_of(thing):
    """A widget's own constructor says more than the __new__ that it inherits."""
    if inspect.isclass(thing) and "__init__" in vars(thing):
        thing = thing.__init__
    return {name for name in inspect.signature(thing).parameters if name[0] != "_"} - {"self"}


@pytest.mark.parametrize("name", public_things())
def test_help_names_every_argument_and_gives_an_example(name):
    thing = public_things()[name]
    text = inspect.cleandoc(thing.__doc__ or "")
    assert ">>>" in section(text, "Examples")
    if inspect.isfunction(thing):
        assert section(text, "Returns")
    # Fish come only from the readers, and these two take no arguments of their own.
    if thing not in (agecomp.Fish, agecomp.Cancelled, agecomp.AgeingError):
        assert names_in(section(text, "Parameters")) == arguments_of(thing)


def test_importing_and_help_load_nothing_heavy():
    code = """
import sys, agecomp, agecomp_widgets
from agecomp.cli.app import app
app(["--help"], standalone_mode=False)
print("Loaded:", *sorted({"numpy", "pandas", "scipy", "bokeh", "ipywidgets"} & set(sys.modules)))
"""
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert ran.stdout.splitlines()[-1] == "Loaded:"


def test_the_stubs_name_real_things_and_mark_the_packages_as_typed():
    for package in (agecomp, agecomp_widgets):
        folder = ROOT / ("engine" if package is agecomp else "widgets") / package.__name__
        assert (folder / "py.typed").exists()
        stub = (folder / "__init__.pyi").read_text()
        for module, name in re.findall(r"^from (\.[\w.]+) import (\w+)", stub, re.M):
            assert getattr(import_module(module, package.__name__), name) is getattr(package, name)


STOCK = agecomp.examples.stock("sbt-gab")
DESIGN = agecomp.Design(100, 400)


@pytest.mark.parametrize(
    "analysis",
    [agecomp.precision, agecomp.check_design, agecomp.age_distributions, agecomp.simulate_fish],
)
def test_what_a_command_would_take_is_refused_with_the_way_to_give_it(analysis):
    with pytest.raises(agecomp.InputError, match="read_stock"):
        analysis("stock.csv", DESIGN)
    with pytest.raises(agecomp.InputError, match="RoundedNormal"):
        analysis(STOCK, DESIGN, 0.1)


def sizes():
    return agecomp.effective_size(agecomp.examples.hauls(), "haul", by="year", bootstrap=5)


ANALYSES = {
    "precision": lambda: agecomp.precision(STOCK, DESIGN),
    "age_distributions": lambda: agecomp.age_distributions(STOCK, DESIGN),
    "plan": lambda: agecomp.plan(
        STOCK, costs=agecomp.Costs(10, 5, 0.2), target_cv=0.2, replicates=20
    ),
    "check_design": lambda: agecomp.check_design(STOCK, DESIGN, replicates=3),
    "estimate": lambda: agecomp.estimate(agecomp.examples.fish(), "unknown-growth"),
    "agreement": lambda: agecomp.agreement(agecomp.examples.readings(100, 2)),
    "fit_readers": lambda: agecomp.fit_readers(agecomp.examples.readings(100, 2), "normal"),
    "effective_size": sizes,
    "process_error": lambda: agecomp.process_error(sizes()),
    "landings_at_age": lambda: agecomp.landings_at_age(*agecomp.examples.port_samples()),
    "expand_survey": lambda: agecomp.expand_survey(*agecomp.examples.survey(years=1)),
    "replay": lambda: agecomp.replay(*agecomp.examples.survey(years=1), replicates=10),
}


@pytest.mark.parametrize("name", ANALYSES)
def test_a_result_is_as_documented_and_pickles_with_its_notes_and_methods(name):
    result = ANALYSES[name]()
    returns = section(inspect.cleandoc(getattr(agecomp, name).__doc__), "Returns")
    assert all(f"`{column}`" in returns for column in result.table if column != "year")
    documented = names_in(section(inspect.cleandoc(type(result).__doc__), "Attributes"))
    shared = {*dir(agecomp.Result), "table", "parameters"}
    own = {each for each in dir(result) if each[0] != "_" and each not in shared}
    assert documented - shared == own - set(
        dict(inspect.getmembers(type(result), inspect.isfunction))
    )

    copy = pickle.loads(pickle.dumps(result))
    pd.testing.assert_frame_equal(copy.table, result.table)
    assert copy.methods_text == result.methods_text != ()
    assert [note.code for note in copy.notes] == [note.code for note in result.notes]
    assert "uncoded" not in [note.code for note in copy.notes]
