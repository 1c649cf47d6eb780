"""What the tests of running jobs share: small problems, jobs to signal or to fail, and folders to compare."""
import contextlib
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from harness import BINARY, Run, command

PATIENCE = 300
FAULTS = BINARY.with_name("libfaults.so")

# A dense slab that drifts through a periodic box, so the mesh keeps changing and the exact solution is known.
DRIFT = """
[mesh]
cells = {cells}
block = 8
[boundary]
all = periodic
[refine]
max_level = 2
[initial]
density    = 1 + 3 * exp(-((mod(x - t, 1) - 0.5)^2{across}) / 0.005)
velocity_x = 1
pressure   = 1
[time]
end = 0.25
[output]
interval = 0.1
[checkpoint]
interval = 0.06
"""
ENDLESS = ("time.end=1e9", "output.interval=auto", "checkpoint.interval=none")


def drift(dimensions=1):
    across = "".join(f" + ({axis} - 0.4)^2" for axis in "yz"[:dimensions - 1])
    return DRIFT.format(cells=["64", "32 16", "16 16 8"][dimensions - 1], across=across)


class Job:
    """A launch in the background, in scratch/out. `wrapper` goes before the binary on every rank."""

    def __init__(self, scratch, text, *arguments, ranks=1, wrapper=(), stdout=None):
        self.folder = scratch / "out"
        (scratch / "run.ini").write_text(text)
        line = command("run.ini", f"output.directory={self.folder}", *arguments, ranks=ranks)
        at = line.index(str(BINARY))
        self.logs = scratch / "stdout", scratch / "stderr"
        with open(self.logs[0], "w") as log, open(self.logs[1], "w") as errors:
            self.process = subprocess.Popen([*line[:at], *wrapper, *line[at:]], cwd=scratch,
                                            stdout=stdout or log,
                                            stderr=errors, stdin=subprocess.DEVNULL, start_new_session=True)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.process.poll() is None:
            self.kill()

    def kill(self):
        """As a batch system does: mpirun and every rank at once."""
        for process in [self.process.pid, *children(self.process.pid)]:
            with contextlib.suppress(ProcessLookupError):
                os.kill(process, signal.SIGKILL)
        self.process.wait()

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert self.process.poll() is None and time.monotonic() < deadline, self.logs[1].read_text()
            time.sleep(0.002)

    def wait_for_rows(self, count):
        history = self.folder / "history.csv"
        self.wait_until(lambda: history.exists() and history.read_bytes().count(b"\n") > count)

    def finish(self, expect=0):
        with self:
            status = self.process.wait(PATIENCE)
        run = Run(self.folder, status, *(log.read_text() for log in self.logs))
        assert expect is None or status == expect, run.stdout + run.stderr
        return run


def children(parent):
    return [int(process.name) for process in Path("/proc").glob("[0-9]*") if parent_of(process) == parent]


def parent_of(process):
    with contextlib.suppress(OSError):
        return int((process / "stat").read_bytes().rpartition(b")")[2].split()[1])


def watched(scratch, fault="", at=0, rank=None, file="", error=0):
    """The wrapper that preloads tests/io/faults.c, which explains the faults."""
    if sys.platform != "linux":
        pytest.skip("faults are injected only on Linux")
    assert FAULTS.exists(), "build the target 'faults' too"
    return ["env", f"LD_PRELOAD={FAULTS}", f"FAULT={fault}", f"FAULT_AT={at}", f"FAULT_ERROR={error}",
            f"FAULT_IN={scratch / 'out' / file}",
            f"ASAN_OPTIONS={os.environ.get('ASAN_OPTIONS', '')}:verify_asan_link_order=0",
            *([] if fault else [f"FAULT_LOG={scratch / 'figures'}"]),
            *([] if rank is None else [f"FAULT_RANK={rank}"])]


def on_rank(rank, action):
    """A wrapper that first runs a shell command on one rank."""
    script = f'[ "${{OMPI_COMM_WORLD_RANK:-${{PMI_RANK:-0}}}}" != {rank} ] || {action}; exec "$@"'
    return ["sh", "-c", script, "sh"]


def limited(option, amount, rank):
    return on_rank(rank, f"ulimit {option} {amount}")


def figures(scratch, rank=0):
    """What a watched rank noted at each file that it synced."""
    return np.genfromtxt(scratch / f"figures.{rank}", dtype=int,
                         names="changes, allocations, heap, descriptors, handles, messages, tag")


def end_failed_jobs_at_once(monkeypatch):
    """mpirun otherwise sleeps before each signal that it sends."""
    monkeypatch.setenv("OMPI_MCA_odls_base_sigkill_timeout", "0")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def results(folder):
    """Every file that must not depend on how the run was interrupted."""
    return {name: data for name, data in contents(folder).items()
            if not re.fullmatch(r"checkpoint_\d+\.h5|summary\.json", name)}


def differences(files, others):
    return sorted(name for name in {*files, *others} if files.get(name) != others.get(name))


def the_error(run):
    messages = re.findall(r"fvamr: error: (.*)", run.stderr)
    assert len(messages) == 1 and "HDF5-DIAG" not in run.stderr, run.stderr
    return messages[0]


def was_killed(run):
    return run.status in (-signal.SIGKILL, 128 + signal.SIGKILL, signal.SIGKILL)  # the last is MPICH's
