"""Kernels that run notebooks, say why they failed, and stop when told."""

import logging
import os
import subprocess
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, NamedTuple

import papermill
import psutil
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from papermill.iorw import LocalHandler, papermill_io
from traitlets import default

from ebfreq._support.files import scratch_folder, write_atomically
from ebfreq._support.processes import end_family

_OUTPUT = "ebfreq-output:"
_NO_MATPLOTLIBRC = "--IPKernelApp.exec_lines=__import__('matplotlib').rcdefaults()"


class Job(NamedTuple):
    """A notebook, where its executed copy goes, and its parameters."""

    source: Path
    output: Path
    parameters: Mapping[str, Any]


class OwnKernelManager(AsyncKernelManager):
    """Starts this interpreter with inline pictures, whatever kernels and settings the user has."""

    @default("kernel_spec_manager")
    def _only_the_native_kernel(self) -> KernelSpecManager:
        return KernelSpecManager(kernel_dirs=[])

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        self._profile = scratch_folder()
        environment = {**options.get("env", os.environ), "IPYTHONDIR": self._profile.name}
        environment["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"
        environment.pop("PYTHONSTARTUP", None)  # which IPython would run
        options["extra_arguments"] = [*options.get("extra_arguments", ()), _NO_MATPLOTLIBRC]
        # Cells report through the notebook; the process itself only chatters.
        await super().start_kernel(**{"stderr": subprocess.DEVNULL, **options, "env": environment})

    async def cleanup_resources(self, restart: bool = False) -> None:  # type: ignore[override]
        await super().cleanup_resources(restart)
        if not restart and hasattr(self, "_profile"):
            self._profile.cleanup()


class _OutputHandler(LocalHandler):
    """Writes an executed notebook, though its record of parameters names a file that is not UTF-8."""

    def write(self, buf: str, path: str) -> None:
        write_atomically(Path(path.removeprefix(_OUTPUT)), buf.encode(errors="replace"))


papermill_io.register(_OUTPUT, _OutputHandler())


def execute_all(
    jobs: Iterable[Job], progress: bool, on_done: Callable[[Job], object] = lambda _job: None
) -> None:
    """Run the jobs, and call `on_done` as each ends. A failure or Ctrl-C stops them all."""
    kernels: list[psutil.Process] = []
    # Two at a time, so that one notebook's figures are drawn while another's trials run.
    pool = ThreadPoolExecutor(2)
    running = {pool.submit(_execute, job, progress, kernels): job for job in jobs}
    try:
        while running:
            # On Windows, Ctrl-C cannot break a wait that has no timeout.
            for future in wait(running, 0.2, FIRST_COMPLETED).done:
                future.result()
                on_done(running.pop(future))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        while busy := [future for future in running if not future.done()]:
            for kernel in kernels:  # again and again, since one may only now be starting
                end_family(kernel)
            wait(busy, 0.1)


def _execute(job: Job, progress: bool, kernels: list[psutil.Process]) -> None:
    """Run one notebook, add its kernel to `kernels`, and word any fault as one line."""
    source, output, parameters = job

    class WatchedKernelManager(OwnKernelManager):
        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            # Neither the kernel nor its workers may import a student's signal.py or ebfreq.py.
            options["env"] = {**os.environ, "PYTHONSAFEPATH": "1"}
            await super().start_kernel(**options, stderr=kernel_log)
            with suppress(psutil.NoSuchProcess):
                kernels.append(psutil.Process(self.provisioner.pid))  # type: ignore[union-attr]

    paths = str(source), f"{_OUTPUT}{output}"
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    with TemporaryFile() as kernel_log:
        try:
            papermill.execute_notebook(
                # papermill reads braces in a path as the names of parameters.
                *(path.replace("{", "{{").replace("}", "}}") for path in paths),
                dict(parameters),
                progress_bar={"desc": source.stem, "leave": False} if progress else False,
                request_save_on_cell_execute=False,
                kernel_name="python3",
                kernel_manager_class=WatchedKernelManager,
            )
        except papermill.PapermillExecutionError as error:
            cause = " ".join(error.evalue.split())
            if error.ename in ("ValueError", "TypeError", "MissingExtraError"):
                raise ValueError(f"{source.stem}: {cause}") from None
            raise RuntimeError(f"{source.stem}: {error.ename} {cause}; see {output}") from None
        except DeadKernelError:
            raise RuntimeError(f"{source.stem}: the kernel died, perhaps out of memory") from None
        except RuntimeError as error:
            kernel_log.seek(0)
            last_words = kernel_log.read().decode(errors="replace").strip().splitlines()[-3:]
            said = f". The kernel wrote: {' '.join(last_words)}" if last_words else ""
            raise RuntimeError(f"{source.stem}: {error}{said}") from None
