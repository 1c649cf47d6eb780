"""Launches fvamr and reads what it writes.

    import fvamr

    results = fvamr.run("runs/implosion.ini", "time.end=0.1", directory="out/early")
    density = results.snapshot().uniform("density")  # [x, y]
    mass = results.history["mass"]

The names below are the interface; the modules that hold them are not.
"""

from ._errors import Error, RunError
from ._launch import check, find_program, run
from ._plane import Plane
from ._results import Results, read_table
from ._snapshot import Leaves, Snapshot, load_yt

__all__ = ["Error", "Leaves", "Plane", "Results", "RunError", "Snapshot", "check", "find_program",
           "load_yt", "read_table", "run"]
