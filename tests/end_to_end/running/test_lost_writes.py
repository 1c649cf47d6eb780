"""However the file system fails four ranks, no file with a hole gets its name and no checkpoint is lost."""
import errno
import os
import random
import shutil
import subprocess

import h5py
import pytest

from harness import command
from jobs import Job, contents, drift, end_failed_jobs_at_once, figures, on_rank, the_error, watched

RANKS = 4
SIZES = {"small": ("mesh.cells=32,16",),
         "medium": ("mesh.cells=1024,512", "mesh.block=16", "refine.max_level=0"),
         "large": ("mesh.cells=2048,1024", "mesh.block=256", "refine.max_level=0")}
BRIEF = ("initial.samples=1", "initial.density=2+sin(40*x*y)", "output.images=", "checkpoint.keep=1",
         "time.max_steps=1")
FILES = {"snapshot": ("run_00001.hdf", ()), "compressed": ("run_00001.hdf", ("output.compress=true",)),
         "checkpoint": ("checkpoint_00001.h5", ())}
FAULTS = [("refused", errno.ESTALE), ("refused", errno.ENOTCONN), ("late", errno.EIO), ("full", errno.ENOSPC),
          ("lost", 0), ("torn", 0)]


class SecondStep:
    """A run that has a checkpoint of its first step. Each call takes the second step anew."""

    def __init__(self, scratch, *arguments):
        self.scratch, self.arguments = scratch, (*BRIEF, *arguments)
        self.folder = Job(scratch, drift(2), *self.arguments).finish().folder
        self.before = contents(self.folder)
        shutil.copytree(self.folder, scratch / "first")

    def __call__(self, wrapper=(), expect=0):
        shutil.rmtree(self.folder)
        shutil.copytree(self.scratch / "first", self.folder)
        return Job(self.scratch, drift(2), *self.arguments, "--resume", "time.max_steps=2", ranks=RANKS,
                   wrapper=wrapper).finish(expect)


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    end_failed_jobs_at_once(monkeypatch)


@pytest.mark.parametrize("size, kind", [
    pytest.param(size, kind, marks=() if (size, kind) == ("small", "checkpoint") else pytest.mark.slow)
    for size in SIZES for kind in FILES])
def test_a_failed_write_publishes_nothing(tmp_path, size, kind):
    name, options = FILES[kind]
    step = SecondStep(tmp_path, *SIZES[size], *options)
    whole = contents(step(watched(tmp_path, file=name)).folder)
    writes = [int(figures(tmp_path, rank)["changes"]) - 1 for rank in range(RANKS)]  # but for the fsync
    writers = [rank for rank in range(RANKS) if writes[rank] > 0]
    assert size == "small" or len(writers) == RANKS

    chance = random.Random(size + kind)
    for number, (fault, error) in enumerate(FAULTS):
        rank = writers[number % len(writers)]
        at = chance.randrange(writes[rank])
        run = step(watched(tmp_path, fault, at, rank, name, error), expect=4 if error else None)
        after = contents(run.folder)
        if run.status == 0:  # only zeros were lost, which a new file has anyway
            assert after[name] == whole[name], (fault, rank, at)
            continue
        cause = os.strerror(error) if error else "it does not read back as it was written"
        assert run.status == 4 and f"{name}: {cause}" in the_error(run), (fault, rank, at)
        assert after.get(name) in (None, step.before.get(name)) and run.summary["status"] == "failed"
        [checkpoint] = run.checkpoints
        assert after[checkpoint.name] == {**step.before, **whole}[checkpoint.name]
        assert not list(run.folder.glob("*.fvamr-tmp"))


def test_writes_that_the_system_cuts_short_are_completed(tmp_path):
    step = SecondStep(tmp_path, *SIZES["small"])
    whole, short = (contents(step(wrapper).folder) for wrapper in ((), watched(tmp_path, "short")))
    assert all(short[name] == whole[name] for name, _ in FILES.values())


def test_a_lost_write_of_a_1d_profile(tmp_path):
    wrapper = watched(tmp_path, "lost", rank=2, file="run_00001.csv")
    run = Job(tmp_path, drift(), ranks=RANKS, wrapper=wrapper).finish(4)
    assert "run_00001.csv: it does not read back" in the_error(run)
    assert not list(run.folder.glob("run_00001.csv*"))


@pytest.mark.slow
def test_a_failed_read_of_a_checkpoint_never_changes_the_result(tmp_path):
    step = SecondStep(tmp_path, *SIZES["small"])
    checksum = step().checksum
    for rank in 0, 2:
        for at in range(100):
            run = step(watched(tmp_path, "unreadable", at, rank, "checkpoint_00000", errno.ESTALE), None)
            if run.status == 0:
                assert run.checksum == checksum
            else:
                assert "checkpoint_00000.h5" in the_error(run)
                assert contents(run.folder)["checkpoint_00000.h5"] == step.before["checkpoint_00000.h5"]
            if "a read was refused" not in run.stderr:
                break
        assert 0 < at < 99


def test_a_folder_that_the_nodes_do_not_share(tmp_path):
    (tmp_path / "elsewhere/out").mkdir(parents=True)
    wrapper = on_rank(1, "cd elsewhere")
    run = Job(tmp_path, drift(), "output.directory=out", ranks=2, wrapper=wrapper).finish(4)
    assert "a file system that all nodes share" in the_error(run)
    assert not list(tmp_path.rglob("run_00000*"))


def cells_of(path):
    with h5py.File(path) as file:
        return file["state" if path.suffix == ".h5" else "pres"][:].tobytes()


@pytest.mark.slow
@pytest.mark.parametrize("options", [("output.interval=none",),
                                     ("output.compress=true", "checkpoint.keep=0")])
def test_a_disk_that_really_fills(fvamr, tmp_path, options):
    """The disk is a small tmpfs, in a mount namespace of the test's own. A compressed snapshot reserves no
    space, so it meets the end of the disk half-way."""
    (tmp_path / "disk").mkdir()
    (tmp_path / "run.ini").write_text(drift(2))
    mount = ["unshare", "--mount", "sh", "-c"]
    probe = subprocess.run([*mount, "mount -t tmpfs none disk"], cwd=tmp_path, capture_output=True, text=True)
    if probe.returncode != 0:
        pytest.skip(f"cannot mount a file system: {probe.stderr.strip()}")
    arguments = (*BRIEF, *SIZES["medium"], "time.max_steps=50", "checkpoint.interval=1e-4",
                 "output.interval=1e-4", *options)
    script = 'mount -t tmpfs -o size=28m none disk && "$@"; status=$?; cp -r disk kept; exit $status'
    launch = command("run.ini", "output.directory=disk", *arguments, ranks=RANKS)
    done = subprocess.run([*mount, script, "sh", *launch], cwd=tmp_path,
                          stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=120)
    assert done.returncode == 4 and "No space left on device" in the_error(done)
    kept = sorted(path for path in (tmp_path / "kept").iterdir() if path.suffix in (".h5", ".hdf"))
    assert kept and not list(tmp_path.glob("kept/*.fvamr-tmp"))
    unbroken = fvamr(drift(2), *arguments, "time.max_steps=6", "checkpoint.keep=9").folder
    assert all(cells_of(path) == cells_of(unbroken / path.name) for path in kept)
