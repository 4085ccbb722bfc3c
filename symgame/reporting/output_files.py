"""Writing a set of files so that a failure leaves the earlier set whole."""

import os
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path

from symgame.errors import InputError


def writable_folder(out: str | os.PathLike[str]) -> Path:
    """Refuse an unusable folder now, and not after a long computation."""
    if not isinstance(out, str | os.PathLike) or not os.fspath(out):
        raise InputError(f"The output folder must be a path, such as 'report', not {out!r}.")
    try:
        folder = Path(out).expanduser()
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"Cannot write to {out}: {error}. Name another folder.") from None
    if not existing.is_dir():
        raise InputError(f"Cannot write to {folder}: {existing} is a file. Name a folder.")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError(f"Cannot write to {folder}: permission denied. Name another folder.")
    return folder


def write_all(folder: Path, contents: Mapping[str, bytes]) -> tuple[Path, ...]:
    """Write every file or none. Other files in the folder are left alone."""
    for name in contents:
        if (folder / name).is_dir():
            raise InputError(f"Cannot write {folder / name}: it is a folder. Move it away.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder, prefix=".symgame-") as scratch:
            _swap_in(folder, Path(scratch), contents)
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder}: {error.strerror or error}. Nothing there was changed. "
            "Name another folder, or free some space or the files in use."
        ) from None
    return tuple(folder / name for name in contents)


def _swap_in(folder: Path, scratch: Path, contents: Mapping[str, bytes]) -> None:
    for name, data in contents.items():
        (scratch / name).write_bytes(data)
        if (folder / name).exists():
            shutil.copy2(folder / name, scratch / f"{name}.earlier")
    try:
        for name in contents:
            os.replace(scratch / name, folder / name)
    except BaseException:
        # Ctrl-C too must not leave a new report beside old figures.
        for name in contents:
            if (scratch / name).exists():
                continue
            if (scratch / f"{name}.earlier").exists():
                os.replace(scratch / f"{name}.earlier", folder / name)
            else:
                (folder / name).unlink()
        raise
