"""A failing machine or solution ends every rank with one message, and loses no checkpoint."""
import os
import random
import re
import shutil

import pytest

from jobs import (Job, contents, differences, drift, end_failed_jobs_at_once, figures, limited, results,
                  the_error, watched)

CAUSES = {"full": "No space left on device", "denied": "Permission denied", "memory": "out of memory"}


@pytest.mark.parametrize("ranks, count", [(2, 2), pytest.param(3, 6, marks=pytest.mark.slow)])
def test_a_fault_on_one_rank(fvamr, tmp_path, monkeypatch, ranks, count):
    end_failed_jobs_at_once(monkeypatch)
    unbroken = Job(tmp_path, drift(), ranks=ranks, wrapper=watched(tmp_path)).finish()
    checksum, history = unbroken.checksum, contents(unbroken.folder)["history.csv"]
    chance = random.Random(count)
    for fault, cause in CAUSES.items():
        for number in range(count):
            shutil.rmtree(unbroken.folder)
            rank = number % ranks
            total = figures(tmp_path, rank)["allocations" if fault == "memory" else "changes"][-1]
            at = int((number + chance.random()) / count * 0.8 * total)
            failed = Job(tmp_path, drift(), ranks=ranks, wrapper=watched(tmp_path, fault, at, rank)).finish(4)
            assert cause in the_error(failed), (rank, at)
            resumed = fvamr(drift(), "--resume", folder=failed.folder)
            assert resumed.checksum == checksum and contents(resumed.folder)["history.csv"] == history


@pytest.mark.parametrize("ranks", [4, pytest.param(12, marks=pytest.mark.slow)])
def test_ranks_that_fail_together_give_one_message(tmp_path, ranks):
    run = Job(tmp_path, drift(), ranks=ranks, wrapper=watched(tmp_path, "memory")).finish(4)
    assert "out of memory" in the_error(run)


def test_a_real_limit_on_one_rank_s_memory(tmp_path, monkeypatch):
    end_failed_jobs_at_once(monkeypatch)
    one_block_each = ("mesh.cells=8000,2000", "mesh.block=4000,2000", "refine.max_level=0",
                      "initial.density=1")
    run = Job(tmp_path, drift(2), *one_block_each, ranks=2, wrapper=limited("-v", 450_000, rank=1)).finish(4)
    assert "out of memory" in the_error(run)


def test_a_real_limit_on_one_rank_s_file_size(tmp_path, monkeypatch):
    end_failed_jobs_at_once(monkeypatch)
    large = ("mesh.cells=1024,1024", "mesh.block=64", "refine.max_level=0", "initial.density=1")
    run = Job(tmp_path, drift(2), *large, ranks=2, wrapper=limited("-f", 50_000, rank=1)).finish(4)
    assert "run_00000.hdf: File too large" in the_error(run) and run.summary["status"] == "failed"
    assert not list(run.folder.glob("run_00000*"))


def test_a_run_that_could_not_write_its_last_snapshot_has_not_finished(fvamr):
    folder = fvamr(drift()).folder
    expected, summary = results(folder), folder / "summary.json"
    (folder / "run_00003.hdf").unlink()
    summary.write_text(summary.read_text().replace('"finished"', '"failed"'))
    assert differences(results(fvamr(drift(), "--resume", folder=folder).folder), expected) == []


@pytest.mark.sanitize
def test_a_folder_that_cannot_be_made_or_written(fvamr, tmp_path):
    (tmp_path / "file").touch()
    run = fvamr(drift(), folder=tmp_path / "file" / "out", ranks=2, expect=4)
    assert f"{tmp_path}/file/out: Not a directory" in the_error(run)
    (tmp_path / "out").mkdir(mode=0o555)
    wrapper = watched(tmp_path, "denied") if os.geteuid() == 0 else ()
    assert f"{tmp_path}/out: Permission denied" in the_error(Job(tmp_path, drift(),
                                                                 wrapper=wrapper).finish(4))


INFLOW = ("boundary.x=inflow", "checkpoint.interval=0.02")
CELL = r"at t = (\S+): the .*cell,? at x = (\S+) on level (\d) has density = .*velocity_x = .*pressure = "


@pytest.mark.parametrize("change, words, ranks", [
    ("inflow.velocity_x=t > 0.05 && x > 1 ? -1e200 : 1", "the solution broke down", 3),
    pytest.param("inflow.pressure=t > 0.05 && x > 1 ? 1e30 : 1", "", 1, marks=pytest.mark.sanitize)])
def test_a_breakdown_names_the_cell_and_keeps_the_checkpoint(fvamr, monkeypatch, change, words, ranks):
    end_failed_jobs_at_once(monkeypatch)
    failed = fvamr(drift(), *INFLOW, change, ranks=ranks, expect=3)
    message = the_error(failed)
    time, x, _ = map(float, re.search(CELL, message).groups())
    assert words in message and 0.05 < time < 0.07 and x > 0.95
    assert (failed.summary["status"], failed.summary["reason"]) == ("failed", message)
    assert str(failed.checkpoints[-1]) in failed.stdout
    mended = fvamr(drift(), *INFLOW, "--resume", folder=failed.folder)
    assert "Continuing from" in mended.stdout and mended.checksum == fvamr(drift(), *INFLOW).checksum


def test_a_step_that_could_never_reach_the_end_is_a_collapse(fvamr):
    run = fvamr(drift(), "initial.pressure=x > 0.99 ? 1e200 : 1", expect=3)
    assert "the time step collapsed" in the_error(run) and float(re.search(CELL, the_error(run))[2]) > 0.99
    assert not run.folder.exists()
