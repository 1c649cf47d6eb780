"""An output folder and its text files."""

import csv
import json
import re
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ._errors import Error, choose
from ._plane import Plane
from ._snapshot import PathLike, Reals, Snapshot


def _read_text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8", errors="surrogateescape")
    except OSError as cause:
        raise Error(f"cannot read '{path}': {cause.strerror}") from None


def _read_json(path: Path) -> Any:
    try:
        return json.loads(_read_text(path))
    except ValueError as cause:
        raise Error(f"'{path}' is not JSON: {cause}") from None


def read_table(path: PathLike) -> dict[str, Reals]:
    """The columns of history.csv, of a profile or of a 1D snapshot's CSV file, by name."""
    # A run may be in the middle of a line.
    lines = _read_text(Path(path)).split("\n")[:-1]
    try:
        names = next(csv.reader(lines[:1]))
        rows = np.loadtxt(lines[1:], delimiter=",", ndmin=2) if lines[1:] else np.empty((0, len(names)))
        return dict(zip(names, rows.reshape(len(rows), len(names)).T))
    except (ValueError, StopIteration, csv.Error):
        raise Error(f"'{path}' is not a line of headings followed by lines of numbers") from None


class Results:
    """A run's output folder. Each file is read when it is first asked for."""

    def __init__(self, directory: PathLike) -> None:
        self.directory = Path(directory)
        if not self.directory.is_dir():
            raise Error(f"there is no folder '{directory}'")

    def __repr__(self) -> str:
        return f"Results({str(self.directory)!r})"

    @cached_property
    def summary(self) -> dict[str, Any]:
        """summary.json, which is absent while the run goes on."""
        summary: dict[str, Any] = _read_json(self.directory / "summary.json")
        return summary

    @cached_property
    def history(self) -> dict[str, Reals]:
        """The columns of history.csv."""
        return read_table(self.directory / "history.csv")

    @property
    def snapshot_paths(self) -> list[Path]:
        """The snapshots that are there now, in order of time."""
        paths = [self.directory / entry["name"] for series in sorted(self.directory.glob("*.hdf.series"))
                 for entry in _read_json(series)["files"]]
        return [path for path in paths if path.exists()] or sorted(self.directory.glob("*.hdf"))

    def snapshot(self, index: int = -1) -> Snapshot:
        """One of `snapshot_paths`, by default the last."""
        paths = self.snapshot_paths
        if not paths:
            raise Error(f"there are no snapshots in '{self.directory}'")
        if not -len(paths) <= index < len(paths):
            raise Error(f"'{self.directory}' has snapshots 0 to {len(paths) - 1}, and no {index}")
        return Snapshot(paths[index])

    def extract_paths(self, kind: str, name: str) -> list[Path]:
        """The files of a "slice", a "projection" or a "profile" that are there now, in order of time."""
        kind = choose("kind", kind, ("slice", "projection", "profile"))
        pattern = re.compile(rf"{kind}\.(\w+)_(\d{{5,}})\.{'csv' if kind == 'profile' else 'h5'}")
        found = [match for path in self.directory.iterdir() if (match := pattern.fullmatch(path.name))]
        if not found:
            raise Error(f"there are no {kind}s in '{self.directory}'")
        name = choose(kind, name, sorted({match[1] for match in found}))
        return [self.directory / match[0] for match in sorted(found, key=lambda match: int(match[2]))
                if match[1] == name]

    def _extract_path(self, kind: str, name: str, index: int) -> Path:
        paths = self.extract_paths(kind, name)
        if not -len(paths) <= index < len(paths):
            raise Error(f"the {kind} '{name}' has files 0 to {len(paths) - 1}, and no {index}")
        return paths[index]

    def slice(self, name: str, index: int = -1) -> Plane:
        """One file of slices.NAME, by default the last."""
        return Plane(self._extract_path("slice", name, index))

    def projection(self, name: str, index: int = -1) -> Plane:
        """One file of projections.NAME, by default the last."""
        return Plane(self._extract_path("projection", name, index))

    def profile(self, name: str, index: int = -1) -> dict[str, Reals]:
        """The columns of one file of profiles.NAME, by default the last."""
        return read_table(self._extract_path("profile", name, index))
