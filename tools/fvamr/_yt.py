"""A frontend for yt, which yt.load chooses over the one for FLASH once this module has been imported.

yt 4.2 and later import it themselves, through the entry point in pyproject.toml.
"""

from typing import Any

import h5py
from yt.frontends.flash.api import FLASHDataset, FLASHFieldInfo

from ._snapshot import stored_names


class FvamrFieldInfo(FLASHFieldInfo):  # type: ignore[misc]
    def setup_fluid_fields(self) -> None:
        super().setup_fluid_fields()
        for name, stored in stored_names(self.ds._handle.handle).items():
            if name == stored or ("gas", name) not in self:  # a run file's own name hides yt's
                self.pop(("gas", name), None)
                # Left to itself, yt would turn the magnetic field into gauss, by a factor of sqrt(4 pi).
                units = "code_magnetic" if self["flash", stored].units == "code_magnetic" else None
                self.alias(("gas", name), ("flash", stored), units=units)


class FvamrDataset(FLASHDataset):  # type: ignore[misc]
    _field_info_class = FvamrFieldInfo

    @property
    def _particle_handle(self) -> Any:
        """There are no particles. yt 4.4 says so only for files that are named as FLASH names them."""
        return self._handle

    @_particle_handle.setter
    def _particle_handle(self, handle: Any) -> None:
        pass

    @classmethod
    def _is_valid(cls, filename: str, *arguments: Any, **options: Any) -> bool:
        try:
            with h5py.File(filename, "r") as file:
                return "fvamr" in file and "bounding box" in file
        except OSError:
            return False
