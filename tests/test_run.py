"""run.py, with the programs that it starts replaced by mocks."""

import importlib.util
import os
import re
import subprocess
import sys
from unittest.mock import Mock

import pytest

from support import ROOT


@pytest.fixture
def run(tmp_path, monkeypatch):
    """A copy of run.py in a fresh clone, on a machine with two cores."""
    (tmp_path / "run.py").write_bytes((ROOT / "run.py").read_bytes())
    (tmp_path / "pyproject.toml").write_text("[project]")
    spec = importlib.util.spec_from_file_location("run", tmp_path / "run.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)

    def create_environment(folder, **options):
        module.PYTHON.parent.mkdir(parents=True, exist_ok=True)
        module.PYTHON.touch()

    module.venv = Mock(create=create_environment)
    module.subprocess = Mock()
    module.subprocess.call.return_value = 0
    module.subprocess.Popen.return_value.wait.return_value = 0
    module.usable_cores = Mock(return_value=2)
    others = {name: value for name, value in os.environ.items() if "NUM_THREADS" not in name}
    monkeypatch.setattr(os, "environ", others)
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


def test_ci_runs_the_readmes_command_as_written():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    command = re.search(r"^(.*?) +# runs the tests", readme, re.MULTILINE)[1]
    assert (ROOT / ".ci" / "run").read_text().splitlines()[-1] == command
