"""Writing a file so that it is either whole or untouched."""

import os
import re
import uuid
from collections.abc import Iterable
from itertools import product
from pathlib import Path

from ejrverify.core.errors import InputError

__all__ = ["file_name", "make_folder", "require_apart", "require_writable", "write_atomically"]

_DIGITS_OF_A_DIGEST = 8


def file_name(*parts: str, digests: Iterable[str] = ()) -> str:
    """Safe in any folder. + and / become words, so that EJR+ and the weights 1/2 keep their own."""
    words = [part.replace("+", "-plus").replace("/", "over") for part in parts]
    words += [digest[:_DIGITS_OF_A_DIGEST] for digest in digests]
    return "_".join(re.sub(r"[^\w-]", "-", word) for word in words)


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make this folder: {error.strerror}", str(folder)) from None


def require_writable(path: str | os.PathLike[str]) -> None:
    """Fail now, before long work whose result would have nowhere to go."""
    target = Path(path)
    if target.is_dir():
        raise InputError("this is a folder; name a file", str(path))
    if not target.parent.is_dir():
        raise InputError(f"the folder {target.parent} does not exist", str(path))
    if target.exists() and not target.is_file():
        raise InputError("this is not a regular file", str(path))
    if not os.access(target.parent, os.W_OK):
        raise InputError(f"the folder {target.parent} cannot be written to", str(path))


def require_apart(outputs: Iterable[str | None], inputs: Iterable[str | None]) -> None:
    for output, source in product(filter(None, outputs), filter(None, inputs)):
        if os.path.exists(output) and os.path.exists(source) and os.path.samefile(output, source):
            raise InputError("this is an input; name another file, so that nothing is lost", output)


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    require_writable(path)
    target = Path(path).resolve()
    scratch = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with scratch.open("xb") as stream:
            stream.write(content.encode() if isinstance(content, str) else content)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            scratch.chmod(target.stat().st_mode)
        scratch.replace(target)
    except OSError as error:
        raise InputError(f"cannot write: {error.strerror}", str(path)) from None
    finally:
        scratch.unlink(missing_ok=True)
