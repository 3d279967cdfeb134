"""run.py, with the programs that it starts replaced by mocks."""

import ast
import importlib.metadata
import importlib.util
import os
import re
import runpy
import shutil
import site
import subprocess
import sys
import tomllib
from unittest.mock import Mock

import pytest

from support import ROOT


@pytest.fixture
def run(tmp_path, monkeypatch):
    """A copy of run.py in a fresh clone, on a machine with two cores."""
    (tmp_path / "run.py").write_bytes((ROOT / "run.py").read_bytes())
    project = '[build-system]\nrequires = ["hatchling"]\n[project]\ndependencies = ["numpy"]'
    (tmp_path / "pyproject.toml").write_text(project)
    others = {name: value for name, value in os.environ.items() if "NUM_THREADS" not in name}
    monkeypatch.setattr(os, "environ", others)
    return loaded_from(tmp_path)


def loaded_from(clone):
    spec = importlib.util.spec_from_file_location("run", clone / "run.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)

    def create_environment(folder, **options):
        (folder / module.PYTHON_WITHIN).parent.mkdir(parents=True, exist_ok=True)
        (folder / module.PYTHON_WITHIN).touch()
        (folder / "pyvenv.cfg").write_text(f"home = {sys.prefix}", encoding="utf-8")

    module.venv = Mock(**{"create.side_effect": create_environment})
    module.subprocess = Mock()
    module.subprocess.call.return_value = 0
    module.subprocess.Popen.return_value.wait.return_value = 0
    module.usable_cores = Mock(return_value=2)
    return module


def started(run):
    """What followed `python -m`."""
    return run.subprocess.Popen.call_args.args[0][2:]


def installed(run):
    return [call.args[0][-1] for call in run.subprocess.call.call_args_list]


@pytest.mark.parametrize(("cores", "workers"), [(1, 1), (2, 2), (64, 4)])
def test_the_tests_share_the_cores_with_one_thread_each(run, cores, workers):
    run.usable_cores.return_value = cores
    run.main(["test"])
    assert started(run) == ["pytest", f"--numprocesses={workers}", "--dist=worksteal"]
    assert os.environ["OMP_NUM_THREADS"] == "1"
    assert os.environ["OPENBLAS_NUM_THREADS"] == "1"


def test_the_users_options_have_the_last_word(run, tmp_path):
    os.environ["OMP_NUM_THREADS"] = "3"
    run.main(["test", "-n", "0", "-k", "alone"])
    assert os.environ["OMP_NUM_THREADS"] == "3"
    (tmp_path / "test_process.py").write_text(
        "def test_alone(worker_id):\n    assert worker_id == 'master'\n"
    )
    ran = subprocess.run([sys.executable, "-m", *started(run)], cwd=tmp_path, capture_output=True)
    assert b"1 passed" in ran.stdout


@pytest.mark.parametrize("options", [["-s"], ["--pdb"], ["-p", "no:xdist"]])
def test_debugging_takes_one_process(run, options):
    run.main(["test", *options])
    assert started(run) == ["pytest", *options]


@pytest.mark.parametrize(
    ("arguments", "flags"),
    [
        ([], []),
        (["--workshop", "30"], ["--workshop", "30"]),
        (["manual"], ["--manual"]),
        (["lessons"], ["--lessons", "agecomp-lessons"]),
        (["lessons", "mine"], ["--lessons", "mine"]),
    ],
)
def test_other_arguments_go_to_the_server(run, arguments, flags):
    run.main(arguments)
    assert started(run) == ["agecomp_widgets.server", *flags]


def test_ctrl_c_waits_for_the_child_and_gives_its_status(run):
    run.subprocess.Popen.return_value.wait.side_effect = [KeyboardInterrupt, 2]
    assert run.main(["test"]) == 2


def test_it_installs_again_only_after_a_change(run, tmp_path):
    for arguments in ([], [], ["test"], ["test"]):
        run.main(arguments)
    assert installed(run) == [".", ".[test]"]
    (tmp_path / "pyproject.toml").write_text("[project]\nname = 'changed'")
    run.main(["test"])
    run.main([])
    assert installed(run) == [".", ".[test]", ".[test]"]


def test_a_failed_installation_is_tried_again(run):
    run.subprocess.call.side_effect = [1, 0]
    with pytest.raises(SystemExit, match="installation failed"):
        run.main([])
    run.subprocess.Popen.assert_not_called()
    run.main([])
    assert installed(run) == [".", "."]


def test_an_old_python_is_told_which_is_needed(monkeypatch):
    ast.parse((ROOT / "run.py").read_text(encoding="utf-8"), feature_version=(3, 7))
    monkeypatch.setattr(sys, "version_info", (3, 9, 18))
    monkeypatch.setitem(sys.modules, "tomllib", None)
    with pytest.raises(SystemExit, match=r"Python 3\.11 or later, and this is 3\.9"):
        runpy.run_path(str(ROOT / "run.py"), run_name="__main__")


@pytest.mark.parametrize("libraries", ["lib/python3.12/site-packages", "Lib/site-packages"])
def test_an_accented_folder_can_be_renamed_with_no_new_installation(
    run, tmp_path, libraries, monkeypatch
):
    clone = tmp_path / "Ángel"
    (clone / "engine").mkdir(parents=True)
    for name in ("run.py", "pyproject.toml"):
        shutil.copy(tmp_path / name, clone)
    first = loaded_from(clone)

    def as_pip_does(command, cwd):
        file = cwd / ".venv" / libraries / "_editable_impl_agecomp.pth"
        file.parent.mkdir(parents=True)
        file.write_text(str(cwd / "engine"), encoding="utf-8")
        return 0

    first.subprocess.call.side_effect = as_pip_does
    first.main([])
    renamed = clone.rename(tmp_path / "pêche")
    second = loaded_from(renamed)
    second.main([])
    assert installed(second) == []
    [file] = (renamed / ".venv" / libraries).iterdir()
    assert file.read_bytes().isascii()
    monkeypatch.setattr(sys, "path", [])
    site.addsitedir(str(file.parent))
    assert str(renamed / "engine") in sys.path


def test_an_environment_from_another_computer_is_made_afresh(run):
    run.main([])
    (run.ENVIRONMENT / "pyvenv.cfg").write_text("home = /no/such/python")
    run.main([])
    assert [call.kwargs["clear"] for call in run.venv.create.call_args_list] == [False, True]


def test_wheels_are_chosen_for_the_named_platform_and_then_need_no_internet(run, monkeypatch):
    def download(command, cwd):
        (cwd / "wheels").mkdir(exist_ok=True)
        return 0

    run.subprocess.call.side_effect = download
    run.main(["wheels", "windows", "--python", "3.13"])
    _, choose, fetch = (call.args[0] for call in run.subprocess.call.call_args_list)
    assert {"--python-platform=x86_64-pc-windows-msvc", "--python-version=3.13"} <= set(choose)
    assert {"--platform=win_amd64", "--python-version=3.13", "--no-deps"} <= set(fetch)

    run.own_platform = Mock(return_value="windows")
    run.own_python = Mock(return_value="3.13")
    run.main([])
    used = " ".join(run.subprocess.call.call_args.args[0])
    assert "--no-index --find-links wheels/windows-python3.13" in used


def test_wheels_for_another_computer_are_named_and_not_used(run, capsys):
    (run.WHEELS / "mac-python3.9").mkdir(parents=True)
    run.main([])
    assert "Those saved are: mac-python3.9" in capsys.readouterr().out
    assert "--no-index" not in run.subprocess.call.call_args.args[0]


def test_every_package_that_is_imported_is_declared():
    def plain(name):
        return re.match(r"[\w-]+", name)[0].lower().replace("_", "-")

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    imported = set()
    for file in [*ROOT.glob("engine/**/*.py"), *ROOT.glob("widgets/**/*.py")]:
        text = file.read_text(encoding="utf-8")
        imported |= set(re.findall(r"^ *(?:from|import) (\w+)[\w.]*(?: import| as |$)", text, re.M))
    imported -= {*sys.stdlib_module_names, "agecomp", "agecomp_widgets"}
    packages = importlib.metadata.packages_distributions()
    assert {plain(packages[name][0]) for name in imported} <= set(
        map(plain, project["dependencies"])
    )


def test_ci_runs_the_readmes_command_as_written():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    command = re.search(r"^(.*?) +# runs the tests", readme, re.MULTILINE)[1]
    assert (ROOT / ".ci" / "run").read_text().splitlines()[-1] == command
