"""What fvamr prints, and the input that it takes or refuses."""
import contextlib
import fcntl
import os
import pty
import re
import signal
import struct
import subprocess
import termios

import pytest

from harness import command
from jobs import ENDLESS, Job, contents, drift, end_failed_jobs_at_once, limited, the_error

PROGRESS = r"step \d+  t = \S+  \d+%  blocks \d+/\d+/\d+  \S+ M updates/s  \S+ \w+ left"


@pytest.mark.parametrize("flag, words, ranks", [("--help", "Usage:", 1), ("--version", "fvamr ", 2),
                                                ("--keys", "checkpoint.keep", 1)])
def test_questions_are_answered_once(flag, words, ranks):
    done = subprocess.run(command(flag, ranks=ranks), stdin=subprocess.DEVNULL, capture_output=True,
                          text=True)
    assert (done.returncode, done.stdout.count(words), done.stderr) == (0, 1, "")


@pytest.mark.leaks
def test_check_describes_the_run_and_writes_nothing(fvamr, tmp_path):
    check = fvamr(drift(2), "--ranks", 64, "time.cfl=0.5", "--check", ranks=2)
    assert os.listdir(tmp_path) == ["run.ini"] and check.stdout.count("too few blocks for 64 ranks") == 1
    run = fvamr(check.stdout, "time.max_steps=1")
    assert f"has {run.history['leaf_cells'][0]:.0f} leaf cells" in check.stdout
    assert f"First time step: {run.history['dt'][1]:.6g}\n" in check.stdout


@pytest.mark.parametrize("old, new, ranks, words", [
    ("max_level", "max_levle", 3, ["run.ini:8", "did you mean", "max_level"]),
    ("[time]", "[tiem]", 1, ["run.ini:13", "did you mean", "time"]),
    ("periodic", "perodic", 1, ["run.ini:6", "boundary.all", "did you mean", "periodic"]),
    ("velocity_x = 1", "velocty_x = 1", 1, ["run.ini:11", "did you mean", "velocity_x"]),
    ("pressure   = 1", "pressure = 0,5", 1, ["run.ini:12", "initial.pressure", "decimal point"]),
    ("pressure   = 1", "pressure = x = 0 ? 1 : 2", 1, ["run.ini:12", "=="]),
    ("pressure   = 1", "pressure = 0 < x < 1 ? 1 : 2", 1, ["run.ini:12", "&&"]),
    ("pressure   = 1", "pressure = x < 0.99 ? 1 : 0", 3, ["run.ini:12", "pressure is 0 at x = 0.992"]),
    ("velocity_x = 1", "velocity_x = sqrt(0.99 - x)", 1, ["run.ini:11", "velocity_x is NaN at x = 0.992"]),
    ("all = periodic", "all = inflow\n[inflow]\ndensity = x > 1 ? 1/0 : 1", 2,
     ["run.ini:8", "density is inf at x = 1.0"]),
])
def test_bad_input_gets_one_message_and_changes_nothing(fvamr, tmp_path, monkeypatch, old, new, ranks, words):
    end_failed_jobs_at_once(monkeypatch)
    folder = tmp_path / "out"
    folder.mkdir()
    (folder / "history.csv").write_text("earlier")
    run = fvamr(drift().replace(old, new), "--overwrite", folder=folder, ranks=ranks, expect=2)
    assert [word for word in words if word not in the_error(run)] == []
    assert run.stdout == "" and contents(folder) == {"history.csv": b"earlier"}


def test_an_inflow_that_turns_bad_is_named_when_it_does(fvamr):
    run = fvamr(drift(), "boundary.x_lower=inflow", "boundary.x_upper=outflow",
                "inflow.density=t < 0.1 ? 1 : -1", expect=2)
    assert re.search(r"inflow.density: .* -1 at x = -0.0\d+, t = 0.1", the_error(run))
    assert run.summary["status"] == "failed" and run.checkpoints


def test_files_that_are_no_run(fvamr, tmp_path):
    for path, words in [(tmp_path / "none.ini", "No such file"), (tmp_path / "none.h5", "No such file"),
                        (tmp_path, "folder"),
                        (fvamr(drift(), "time.end=0").snapshots[0], "not a checkpoint")]:
        message = the_error(fvamr(path, expect=2))
        assert str(path) in message and words in message


@pytest.mark.parametrize("arguments",
                         [("mesh.cells=16384,16384,16384", "mesh.block=32", "refine.max_level=0"),
                          ("refine.at_least=r < 0.5 ? 12 : 0", "refine.max_level=12")])
def test_a_mesh_that_cannot_fit_is_refused_before_it_is_allocated(tmp_path, arguments):
    run = Job(tmp_path, drift(3), *arguments, wrapper=limited("-v", 1_000_000, rank=0)).finish(2)
    assert arguments[0].split("=")[0] in the_error(run) and "of memory" in the_error(run)


@pytest.mark.sanitize
def test_a_run_file_as_people_save_and_type_it(fvamr, tmp_path):
    typed = drift().upper().replace("0.005", "5d-3").replace("^", "**").replace(" - ", "\u00a0\u2212\u00a0")
    typed = typed.replace("PERIODIC", '"Periodic" ; à la Fourier').strip().replace("\n", "\r\n\t  ")
    clean = fvamr(drift()).checksum
    for data in (typed.encode("utf-8-sig"), typed.encode("utf-16"),
                 ("# Größe\n" + drift()).encode("latin-1")):
        (tmp_path / "typed.ini").write_bytes(data)
        assert fvamr(tmp_path / "typed.ini").checksum == clean


@pytest.mark.parametrize("ranks", [1, 2])
def test_progress_in_a_log(fvamr, ranks):
    run = fvamr(drift(), ranks=ranks)
    lines = [line for line in run.stdout.splitlines() if not line.startswith(("Placement:", "Warning:"))]
    assert "\033" not in run.stdout and re.fullmatch(PROGRESS, lines[1])
    assert str(run.folder) in lines[-2] and "paraview run.hdf.series" in lines[-1]


@pytest.mark.parametrize("ranks, columns", [(1, 0), (1, 30), (2, 120)])
def test_progress_on_a_terminal(tmp_path, monkeypatch, ranks, columns):
    if ranks > 1 and " 4." not in subprocess.check_output(["mpirun", "--version"], text=True).splitlines()[0]:
        pytest.skip("only Open MPI 4 passes on a line before it ends")
    monkeypatch.setenv("TERM", "xterm")
    screen, device = pty.openpty()
    fcntl.ioctl(device, termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))
    with Job(tmp_path, drift(), *ENDLESS, ranks=ranks, stdout=device) as job, open(screen, "rb", 0) as stream:
        os.close(device)
        shown = b""
        while shown.count(b"step") < 2:
            shown += stream.read(4096)
        job.process.send_signal(signal.SIGUSR1)
        with contextlib.suppress(OSError):
            while more := stream.read(4096):
                shown += more
        job.finish()
    _, *refreshed, last = shown.decode().split("\r\033[K")
    assert len(refreshed) >= 2 and "\nStopped by SIGUSR1" in last
    assert all(len(line) == 29 if columns == 30 else re.fullmatch(PROGRESS, line) for line in refreshed)
