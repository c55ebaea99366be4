"""Zip archives whose bytes depend on their content alone, and files that appear whole or not at all."""

import glob
import io
import os
import secrets
import time
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

ABANDONED = 600.0  # s without a write, after which a scratch file is nobody's


def pack(files: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", allowZip64=False) as archive:
        for name in sorted(files):
            entry = zipfile.ZipInfo(name, date_time=(1980, 1, 1, 0, 0, 0))
            entry.create_system = 3
            entry.external_attr = (0o100755 if name.startswith("binaries/") else 0o100644) << 16
            archive.writestr(entry, files[name], zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path that takes the place of `path` if the block succeeds, and is removed if not."""
    path.parent.mkdir(parents=True, exist_ok=True)
    for left in path.parent.glob(f".{glob.escape(path.name)}.*.part"):  # by a process that was killed outright
        with suppress(OSError):
            if time.time() - left.stat().st_mtime > ABANDONED:
                left.unlink()
    scratch = path.with_name(f".{path.name}.{secrets.token_hex(6)}.part")
    try:
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def write_whole(path: Path, data: bytes) -> Path:
    with replacing(path) as scratch:
        scratch.write_bytes(data)
    return path


def write_together(files: Mapping[Path, bytes | Callable[[Path], None]]) -> list[Path]:
    """Each file's content, or a function that writes it. No earlier file is replaced until all are written."""
    with ExitStack() as stack:
        scratches = {path: stack.enter_context(replacing(path)) for path in reversed(list(files))}
        for path, content in files.items():
            content(scratches[path]) if callable(content) else scratches[path].write_bytes(content)
    return list(files)
