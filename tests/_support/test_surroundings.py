"""Other file systems, Windows's rules for open files, and what lies in the working folder."""

import errno
import gzip
import io
import json
import sys
import tempfile
from contextlib import nullcontext
from pathlib import Path

import nbformat
import numpy as np
import pytest
from scipy.io import wavfile

import ebfreq
from ebfreq._readers import limits
from ebfreq._runs.execution import execute_notebook
from ebfreq._support import files


def test_no_reader_seeks_past_the_end_which_fat32_refuses(tmp_path, monkeypatch):
    class OnFat(io.FileIO):
        def seek(self, offset, whence=0):
            if offset >= 2**32:
                raise OSError(errno.EINVAL, "Invalid argument")
            return super().seek(offset, whence)

    def opened(path, mode="r", usual=Path.open, **options):
        return io.BufferedReader(OnFat(path)) if mode == "rb" else usual(path, mode, **options)

    np.savetxt(tmp_path / "log.csv", np.sin(np.arange(600)))
    monkeypatch.setattr(Path, "open", opened)
    assert ebfreq.read(tmp_path / "log.csv").data.size == 600


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc/self/maps")
@pytest.mark.parametrize("column", [None, 2], ids=["refused", "streamed"])
@pytest.mark.parametrize("name", ["a.edf", "a.wav"])
def test_an_unpacked_copy_is_unmapped_before_it_is_removed(tmp_path, monkeypatch, name, column):
    values, mapped = np.arange(1200).reshape(600, 2), []
    if name == "a.wav":
        wavfile.write(tmp_path / name, 100, values.astype("i8"))
    else:
        edfio = pytest.importorskip("edfio")
        edfio.Edf([edfio.EdfSignal(1.0 * each, 100) for each in values.T]).write(tmp_path / name)
    (packed := tmp_path / f"{name}.gz").write_bytes(gzip.compress((tmp_path / name).read_bytes()))

    def cleanup(folder, usual=tempfile.TemporaryDirectory.cleanup):
        mapped.append(folder.name in Path("/proc/self/maps").read_text())
        usual(folder)

    monkeypatch.setattr(tempfile.TemporaryDirectory, "cleanup", cleanup)
    monkeypatch.setattr(limits, "STREAM_ABOVE", 100)
    with nullcontext() if column else pytest.raises(ValueError, match="--column"):
        ebfreq.read(packed, column=column).data[0:10]
    assert mapped == [False]


def test_a_file_that_is_held_for_a_moment_is_still_written(tmp_path, monkeypatch):
    refusals = [PermissionError()]

    def replace(path, target, usual=Path.replace):
        if refusals:
            raise refusals.pop()
        return usual(path, target)

    monkeypatch.setattr(Path, "replace", replace)
    files.write_atomically(tmp_path / "run.json", b"1")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"1"]


def test_a_lock_that_a_power_cut_left_on_windows_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(files.sys, "platform", "win32")
    monkeypatch.setattr(files.os, "O_TEMPORARY", 0, raising=False)
    (tmp_path / ".running").touch()
    with pytest.raises(ValueError, match=r"delete .*\.running"), files.sole_use(tmp_path):
        pass


def test_a_notebook_ignores_the_modules_and_settings_in_the_working_folder(tmp_path, monkeypatch):
    for name in "signal.py", "ebfreq.py", "joblib.py":
        (tmp_path / name).write_text("raise SystemExit")
    (tmp_path / "matplotlibrc").write_text("text.usetex: True")
    code = """
import ebfreq, joblib, matplotlib
print(joblib.Parallel(2)([joblib.delayed(abs)(-1)]), matplotlib.rcParams["text.usetex"])"""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    notebook.metadata["kernelspec"] = {"name": "python3", "language": "python", "display_name": ""}
    nbformat.write(notebook, tmp_path / "a.ipynb")
    monkeypatch.chdir(tmp_path)
    execute_notebook(tmp_path / "a.ipynb", tmp_path / "b.ipynb", {})
    (output,) = json.loads((tmp_path / "b.ipynb").read_text())["cells"][-1]["outputs"]
    assert "".join(output["text"]) == "[1] False\n"
