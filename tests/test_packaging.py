import os
import re
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import yaml
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def test_the_three_lists_of_dependencies_agree():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pins = dict(line.split("==") for line in lines if not line.startswith("#"))
    extras = {k: v for k, v in PROJECT["optional-dependencies"].items() if k != "benchmarks"}
    groups = [PROJECT["dependencies"], *extras.values()]
    declared = [Requirement(text) for group in groups for text in group]
    declared = [requirement for requirement in declared if requirement.name != "ebfreq"]
    assert set(pins) == {requirement.name for requirement in declared}
    assert all(need.specifier.contains(pins[need.name], prereleases=True) for need in declared)
    conda = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert re.fullmatch(r"python=3\.1[1-4]", conda[0])  # the only form that Binder reads
    constraints, project = conda[-1]["pip"]
    assert constraints == "-c requirements.txt"
    assert Requirement(project.replace("-e .", "ebfreq")).extras <= extras.keys()


def test_a_wheel_carries_the_notebooks(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    (tmp_path / "site/ebfreq/_notebooks/00_start_here.py").write_text("# from the wheel")
    command = [sys.executable, "-m", "ebfreq", "notebooks", "copies"]
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
    subprocess.run(command, cwd=tmp_path, env=environment, check=True)
    assert (tmp_path / "copies/00_start_here.py").read_text() == "# from the wheel"
    assert len(list(tmp_path.glob("copies/*.ipynb"))) == len(list(ROOT.glob("notebooks/*.py")))

    subprocess.run([*command[:-1], "class", "--student"], cwd=tmp_path, env=environment, check=True)
    for folder, solved in ("copies", True), ("class", False):
        for name in "01_signal_model", "coursework/3_bayes":
            for half in ".py", ".ipynb":
                text = (tmp_path / folder / f"{name}{half}").read_text(encoding="utf-8")
                assert ("BEGIN SOLUTION" in text or "<summary>Solution" in text) == solved
        checks = "coursework/checks/*.py"
        copied, own = (tmp_path / folder).glob(checks), (ROOT / "notebooks").glob(checks)
        assert {path.name for path in copied} == {path.name for path in own} != set()
