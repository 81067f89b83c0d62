"""One run of the notebooks into a folder: its record and its resumption."""

import json
import platform
import shutil
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ebfreq._files import write_atomically
from ebfreq.runs.catalogue import default_parameters
from ebfreq.runs.execution import execute_notebook

FORMAT_VERSION = 1
PAPER_NOTEBOOKS = tuple(f"{number:02}" for number in range(9))
_PACKAGES = ("ebfreq", "numpy", "scipy", "scikit-learn", "matplotlib", "papermill")
_LONGEST = "07"  # it starts first, so that no core is left waiting for it
_WHERE_ONLY = ("n_jobs", "scheduler")  # these change where trials run, never their results


def result_parameters(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Return the parameters that can change a result, as JSON would store them."""
    return json.loads(json.dumps({k: v for k, v in parameters.items() if k not in _WHERE_ONLY}))


def read_record(path: Path, identity: Mapping[str, Any]) -> dict[str, Any]:
    """Return the record at `path`, or a new one; refuse a folder that holds something else."""
    if not path.exists():
        if path.parent.exists() and any(path.parent.glob("[!.]*")):
            raise ValueError(f"{path.parent} holds other files; give --out a new or empty folder")
        return {"format_version": FORMAT_VERSION, **identity}
    record = json.loads(path.read_text(encoding="utf-8"))
    if record.get("format_version") != FORMAT_VERSION:
        raise ValueError(f"{path} is not a record that this version reads; give --out a new folder")
    if any(record.get(key) != value for key, value in identity.items()):
        raise ValueError(
            f"{path.parent} holds a run with other parameters; give --out a new folder"
        )
    return record


def write_record(path: Path, record: Mapping[str, Any]) -> None:
    """Store a run's or a sweep's record."""
    write_atomically(path, (json.dumps(record, indent=2) + "\n").encode())


def reproduce(
    notebooks: Sequence[Path],
    out: Path,
    parameters: Mapping[str, Any],
    *,
    report: Callable[[str], object] = lambda _line: None,
    progress: bool = False,
) -> None:
    """Execute `notebooks` into `out`. Each gets those of `parameters` that it has."""
    out = out.resolve()
    record_path = out / "run.json"
    # A run that produced nothing, say for a mistyped value, does not hold on to its folder.
    stale = json.loads(record_path.read_text()) if record_path.exists() else {}
    if stale.get("notebooks") == {} and stale.get("format_version") == FORMAT_VERSION:
        write_record(record_path, {**stale, "parameters": result_parameters(parameters)})
    record = read_record(record_path, {"parameters": result_parameters(parameters)})
    record["versions"] = {"python": platform.python_version()} | {p: version(p) for p in _PACKAGES}
    record.setdefault("notebooks", {})
    write_record(record_path, record)
    folders = {
        "figure_dir": out / "figures",
        "results_dir": out,
        "checkpoint_dir": out / "checkpoints",
    }
    offered = {**parameters, **{name: str(folder) for name, folder in folders.items()}}

    def run(notebook: Path) -> dict[str, Any]:
        defaults = default_parameters(notebook)
        given = {name: value for name, value in offered.items() if name in defaults}
        execute_notebook(notebook, out / notebook.name, given, progress=progress)
        return {k: v for k, v in (defaults | given).items() if k not in folders}

    # Two at a time, so that one notebook's figures are drawn while another's trials run.
    queue = sorted(notebooks, key=lambda notebook: notebook.stem[:2] != _LONGEST)
    with ThreadPoolExecutor(2) as pool:
        running = {pool.submit(run, notebook): notebook.stem for notebook in queue}
        try:
            for future in as_completed(running):
                finished = record["notebooks"] | {running[future]: future.result()}
                record["notebooks"] = dict(sorted(finished.items()))
                write_record(record_path, record)
                report(f"{running[future]} done")
        finally:
            pool.shutdown(cancel_futures=True)
    shutil.rmtree(folders["checkpoint_dir"], ignore_errors=True)
