"""One run of the notebooks into a folder: its record and its resumption."""

import json
import os
import platform
import shutil
import subprocess
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ebfreq._runs.kernels import Job, execute_all
from ebfreq._runs.parameters import default_parameters
from ebfreq._runs.report import write_replication_report
from ebfreq._support.catalogue import NOTEBOOK_DIR
from ebfreq._support.files import sole_use, write_atomically

FORMAT_VERSION = 1
PAPER_NOTEBOOKS = tuple(f"{number:02}" for number in range(9))
REPORT_NOTEBOOK = "08_claims"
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
    try:
        record = json.loads(path.read_text(encoding="utf-8"))
    except ValueError:
        record = None
    if not isinstance(record, dict) or record.get("format_version") != FORMAT_VERSION:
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
    """Execute `notebooks` into `out`. Each gets those of `parameters` that it has.

    Notebook 08 waits for the others, whose trials it reuses, and is also written as report.html.
    """
    out = out.resolve()
    record_path = out / "run.json"
    folders = {
        "figure_dir": out / "figures",
        "results_dir": out,
        "checkpoint_dir": out / "checkpoints",
    }
    offered = {**parameters, **{name: str(folder) for name, folder in folders.items()}}
    jobs = []
    for notebook in sorted(notebooks, key=lambda notebook: notebook.stem[:2] != _LONGEST):
        defaults = default_parameters(notebook)
        given = {name: value for name, value in offered.items() if name in defaults}
        jobs.append(Job(notebook, out / notebook.name, given))

    def note(job: Job) -> None:
        name, used = job.source.stem, {**default_parameters(job.source), **job.parameters}
        if name == REPORT_NOTEBOOK:
            write_replication_report(job.output)
        settings = {key: value for key, value in used.items() if key not in folders}
        record["notebooks"] = dict(sorted((record["notebooks"] | {name: settings}).items()))
        record["unfinished"] = [other for other in record["unfinished"] if other != name]
        write_record(record_path, record)
        report(f"{name} done")

    with sole_use(out):
        _clear_failed_first_run(record_path)
        record = read_record(record_path, {"parameters": result_parameters(parameters)})
        record["versions"] = {"python": platform.python_version()}
        record["versions"] |= {package: version(package) for package in _PACKAGES}
        record["last_command"] = {
            "notebooks": sorted(notebook.stem[:2] for notebook in notebooks),
            "started": datetime.now(UTC).isoformat(timespec="seconds"),
            "resumed": bool(record.get("unfinished")),
            "platform": f"{platform.system()} on {platform.machine()}, {os.cpu_count()} cores",
            "commit": _commit(),
        }
        record.setdefault("notebooks", {})
        record["unfinished"] = sorted({*record.get("unfinished", ()), *(n.stem for n in notebooks)})
        write_record(record_path, record)
        last = [job for job in jobs if job.source.stem == REPORT_NOTEBOOK]
        execute_all([job for job in jobs if job not in last], progress, note)
        execute_all(last, progress, note)
        if not record["unfinished"]:
            shutil.rmtree(folders["checkpoint_dir"], ignore_errors=True)


def _commit() -> str | None:
    """Return the commit of ebfreq's own checkout, marked "-dirty" if its files have changed."""
    # An installed package may lie inside someone else's repository.
    if (NOTEBOOK_DIR.parent / ".git").exists():
        command = ["git", "describe", "--always", "--dirty", "--abbrev=12", "--exclude=*"]
        with suppress(OSError):
            described = subprocess.run(command, cwd=NOTEBOOK_DIR, capture_output=True, text=True)
            return described.stdout.strip() or None
    return None


def _clear_failed_first_run(record_path: Path) -> None:
    """Empty a folder whose run failed before any result, say for a mistyped value."""
    if record_path.exists() and read_record(record_path, {}).get("notebooks") == {}:
        left = set(record_path.parent.glob("[!.]*")) - {record_path}
        if left and all(map(_has_failed, left)):
            for path in (*left, record_path):
                path.unlink()


def _has_failed(path: Path) -> bool:
    """Whether `path` is a notebook that papermill marked as failed."""
    return path.suffix == ".ipynb" and b"papermill-error-cell-tag" in path.read_bytes()
