"""Import paths that a release has documented, and where their names live now.

This is the only place that knows the old paths. The library itself never uses them.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    f"fetalbench.{old}": f"fetalbench.{new}"
    for old, new in {
        "detect.fetal": "auto.ecg.beats",
        "detect.sound_rate": "auto.sounds.rate",
        "filters": "dsp.filters",
        "io.compressed": "codec.stream",
        "io.compressed_files": "codec.files",
        "methods.ecg_wavelet": "methods.builtin.stationary.denoiser",
        "methods.fetal_beats": "auto.ecg.beats",
        "methods.names": "methods.builtin.stationary.grid",
        "methods.pcg_auto": "auto.sounds.cleaning",
        "methods.pcg_wavelet": "methods.builtin.sound_filters.filtering",
        "wavelets.mother": "codec.mother",
        "wavelets.stationary_noise": "wavelets.noise",
    }.items()
}


class _OldPaths:
    """Makes an old path a module with the public names of the new one."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        names = vars(import_module(MOVED[module.__name__]))
        vars(module).update({name: names[name] for name in names if not name.startswith("_")})


def keep_old_paths() -> None:
    # First, since an old folder that holds only a cache would pass for an empty package.
    sys.meta_path.insert(0, _OldPaths())
