"""Writing files so that a failure leaves what was there before."""

import os
import shutil
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from vbsx.models.errors import InputError


def save(contents: Mapping[Path, str | bytes]) -> None:
    """Write every file, text as UTF-8, or none of them."""
    try:
        with ExitStack() as cleanup:
            staged = {}
            for path, content in contents.items():
                data = content.encode() if isinstance(content, str) else content
                if path.is_dir():
                    raise InputError(f"cannot be written: {path.name!r} is a folder")
                if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
                    path.write_bytes(data)
                    continue
                target = Path(os.path.realpath(path))
                scratch = cleanup.enter_context(TemporaryDirectory(dir=target.parent, prefix=".vbsx-"))
                staged[target] = Path(scratch, "new")
                staged[target].write_bytes(data)
                if target.exists():
                    shutil.copymode(target, staged[target])
            _swap_in(staged)
    except FileNotFoundError:
        raise InputError("cannot be written: its folder does not exist") from None
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror or error}") from None
    except UnicodeEncodeError as error:
        raise InputError(f"cannot be written: {error.object[error.start]!r} is not a Unicode character") from None


def _swap_in(staged: Mapping[Path, Path]) -> None:
    with ExitStack() as undo:
        for target, new in staged.items():
            old = new.with_name("old")
            # One replacement is atomic by itself; several need a way back.
            if len(staged) > 1 and target.exists():
                shutil.copy2(target, old)
            new.replace(target)
            if old.exists():
                undo.callback(old.replace, target)
            else:
                undo.callback(target.unlink)
        undo.pop_all()
