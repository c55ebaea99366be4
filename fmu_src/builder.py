"""Building FMUs, through a cache that is keyed by their content."""

import hashlib
import os
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from importlib.metadata import version
from io import BytesIO
from pathlib import Path

from platformdirs import user_cache_path

from ..components.declaring.declaration import Component, per_class
from . import compilers
from .archive import pack, write_whole
from .errors import InputError
from .model import Model
from .model_c import model_c
from .native_backend import native_files
from .python_backend import python_files

BACKENDS = ("native", "python")


def cache_folder() -> Path:
    return Path(os.environ.get("SOLARFMU_CACHE") or user_cache_path("solarfmu", appauthor=False))


@lru_cache(maxsize=16)
def _is_sound(data: bytes) -> bool:
    return zipfile.ZipFile(BytesIO(data)).testzip() is None


@per_class
def _translation(guest: type[Component]) -> str:
    return model_c(Model(guest))


def fmu_bytes(model: Model, backend: str, platforms: Sequence[str] = (), fmi: int = 2) -> bytes:
    """The FMU, from the cache if it is there.

    Entries appear whole or not at all, and two processes that race write the same bytes, so nothing is locked.
    A damaged entry is built again, and a cache that cannot be written costs only time.
    """
    if not model.continuous and model.component.step is Component.step:
        raise InputError(
            f"{model.name} has no `step`, which co-simulation needs; add `def step(self, dt: float) -> None`, or build "
            "it with --kind model-exchange"
        )
    tools = version("pythonfmu") if backend == "python" else (compilers.identity(), sorted(platforms))
    # A user's file may take constants from other files, and only its translation shows them.
    translations = []
    if backend == "native" and not model.built_in:
        translations = (
            [_translation(one.component) for one in model.guests.values()] if model.about else [model_c(model)]
        )
    key = hashlib.sha256(repr((model.digest, backend, fmi, tools, translations)).encode()).hexdigest()[:24]
    entry = cache_folder() / f"{model.name}-{backend}-{key}.fmu"
    with suppress(Exception):  # zipfile has many ways to say that a file is damaged
        if _is_sound(data := entry.read_bytes()):
            return data

    data = pack(python_files(model) if backend == "python" else native_files(model, platforms, fmi))
    with suppress(OSError):
        write_whole(entry, data)
    return data
