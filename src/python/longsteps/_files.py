"""Writing a file whole or not at all."""

import os
import shutil
from pathlib import Path
from typing import TypeAlias

PathLike: TypeAlias = str | os.PathLike[str]


def write_whole(path: PathLike, content: bytes) -> None:
    target = Path(path)
    if target.exists() and not target.is_file():  # A pipe or a device.
        target.write_bytes(content)
        return
    target = target.resolve()
    temporary = target.with_name(f".longsteps-{os.urandom(8).hex()}")
    try:
        with open(temporary, "xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        if os.path.lexists(temporary):
            temporary.unlink()
