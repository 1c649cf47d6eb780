"""Starts the program."""

import os
import shlex
import shutil
import subprocess
from pathlib import Path

from ._errors import Error, RunError
from ._results import Results
from ._snapshot import PathLike

# The checkout, or PREFIX/share/fvamr, which has the same tools/ and runs/.
ROOT = Path(__file__).resolve().parents[2]
ERROR_MARK = "fvamr: error: "


def find_program() -> Path:
    """The program that FVAMR names; or else the one built or installed with this module, or on the PATH."""
    named = os.environ.get("FVAMR")
    installed = [f"{ROOT.parent.parent}/bin/fvamr"] if ROOT.parent.name == "share" else []
    for candidate in [named] if named else [*installed, f"{ROOT}/build/fvamr", "fvamr"]:
        found = shutil.which(candidate)
        if found:
            return Path(found).absolute()
    if named:
        raise Error(f"FVAMR is '{named}', which is not a program")
    if not (ROOT / "tools/run").exists():
        raise Error("the program fvamr is not on the PATH. pip installs only the Python module, so build the "
                    "program, and put it on the PATH or set FVAMR")
    raise Error(f"fvamr is not built and not on the PATH; run '{ROOT}/tools/run --version' or set FVAMR")


def output_of(command: list[str], **variables: str) -> str:
    """What a command prints. If it fails, the RunError has fvamr's message, or else all that it said."""
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True,
                              errors="replace", env={**os.environ, **variables})
    except OSError as cause:
        raise Error(f"cannot start '{command[0]}': {cause.strerror}") from None
    if done.returncode == 0:
        return done.stdout
    if ERROR_MARK in done.stderr:
        # Open MPI follows the message with a banner about the exit status.
        message = done.stderr.partition(ERROR_MARK)[2].partition("\n-----")[0].strip()
        raise RunError(message, done.returncode)
    ending = f"status {done.returncode}" if done.returncode > 0 else f"signal {-done.returncode}"
    raise RunError(f"'{Path(command[0]).name}' ended with {ending}\n{done.stderr}".strip(), 4)


def _launch(source: PathLike, arguments: list[str], ranks: int) -> str:
    if ranks < 1:
        raise Error(f"the number of ranks must be positive, not {ranks}")
    command = [str(find_program()), os.fspath(source), *arguments]
    if ranks == 1:
        return output_of(command, FVAMR_ONE_RANK="1")  # the caller may itself be one of a launcher's tasks
    launcher = [*shlex.split(os.environ.get("FVAMR_MPIRUN") or "mpirun"), "-n", str(ranks)]
    return output_of([*launcher, *command])


def run(source: PathLike, *arguments: str, directory: PathLike, ranks: int = 1) -> Results:
    """Runs a run file, or continues a checkpoint, silently and to its end. Raises RunError on failure.

    `arguments` are fvamr's, such as "time.end=2" or "--resume". As ever, earlier results in `directory` move
    to previous.N/. Several ranks are started by `mpirun -n`, or by the command in FVAMR_MPIRUN.
    """
    quoted = os.path.abspath(directory).replace("\\", "\\\\").replace('"', '\\"')
    _launch(source, [*arguments, f'output.directory="{quoted}"'], ranks)
    return Results(directory)


def check(source: PathLike, *arguments: str) -> dict[str, str]:
    """Validates a run, and gives each setting as it would be used, as text by "section.key"."""
    settings, section = {}, ""
    for line in _launch(source, [*arguments, "--check"], 1).splitlines():
        if line.startswith("["):
            section = line.strip("[]")
        elif section and " = " in line and not line.startswith("#"):
            key, _, text = line.partition(" = ")
            value, _, comment = (text, "", "") if text.startswith('"') else text.partition("  # ")
            settings[f"{section}.{key}"] = comment or value
    return settings
