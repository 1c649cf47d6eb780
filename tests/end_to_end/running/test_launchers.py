"""A launcher that does not suit the MPI library is refused, and a deliberate run on one rank is not."""
import pytest

import fvamr as module
from harness import BINARY, NO_FILES, RUNS
from jobs import Job, drift, the_error

ALLOCATION = "SLURM_JOB_ID=7 SLURM_NTASKS=4 SLURM_PROCID=0"
SRUN = f"{ALLOCATION} SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=4"


@pytest.mark.parametrize("variables, evidence", [
    ("PMI_SIZE=4 PMI_RANK=0", "PMI_SIZE=4"),
    ("OMPI_COMM_WORLD_SIZE=2 OMPI_COMM_WORLD_RANK=1", "OMPI_COMM_WORLD_SIZE=2"),
    (SRUN, "SLURM_STEP_NUM_TASKS=4"),
    (f"{SRUN} SLURM_PTY_PORT=1 SLURM_PROCID=2", "SLURM_STEP_NUM_TASKS=4"),
    (f"{ALLOCATION} SLURM_STEPID=3", "SLURM_NTASKS=4"),
    ("MPI_LOCALNRANKS=2 PMI_ID=0", "MPI_LOCALNRANKS=2"),
    ("PALS_RANKID=5", "PALS_RANKID=5")])
def test_tasks_that_mpi_does_not_see_are_refused(tmp_path, variables, evidence):
    run = Job(tmp_path, drift(), wrapper=["env", *variables.split()]).finish(2)
    assert evidence in the_error(run) and "srun --mpi=" in the_error(run)
    assert not run.folder.exists()


@pytest.mark.parametrize("variables", [
    ALLOCATION,
    f"{ALLOCATION} SLURM_STEP_ID=4294967290",  # salloc's shell
    f"{SRUN} SLURM_STEP_NUM_TASKS=1",  # srun -n 1
    f"{SRUN} OMPI_COMM_WORLD_SIZE=1",  # mpirun -n 1, with its daemons started by srun
    f"{SRUN} FVAMR_ONE_RANK=1"])
def test_a_deliberate_run_on_one_rank(tmp_path, variables):
    wrapper = ["env", "SLURM_JOBID=7", "SLURM_NODELIST=localhost", *variables.split()]
    assert Job(tmp_path, drift(), *NO_FILES, wrapper=wrapper).finish().summary["ranks"] == 1


def test_each_task_may_call_the_python_module(tmp_path, monkeypatch):
    for variable in [*SRUN.split(), f"FVAMR={BINARY}"]:
        monkeypatch.setenv(*variable.split("=", 1))
    assert module.run(RUNS / "sod.ini", *NO_FILES, directory=tmp_path).summary["status"] == "finished"
