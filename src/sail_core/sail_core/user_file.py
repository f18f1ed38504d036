"""A file that a scenario names. It is read once, and from then on known by its contents."""

import hashlib
import os
import re
import stat
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Self
from weakref import WeakValueDictionary

from sail_core.errors import InputError
from sail_core.files import write_whole

FILES_FOLDER = "files"
"""In a run's or a campaign's folder."""
_DIGITS = 16
_STORED_NAME = re.compile(rf"{FILES_FOLDER}/([0-9a-f]{{{_DIGITS}}})/[^/]+$")


class UserFile:
    """Two with the same contents and suffix are equal, wherever they came from."""

    def __init__(self, path: str, digest: str, data: bytes | None) -> None:
        self.path, self.digest, self._data = path, digest, data

    @classmethod
    def read(cls, path: str, max_bytes: int) -> "UserFile":
        # os.path, unlike pathlib, leaves the ~ of an unknown user alone.
        place = Path(os.path.expanduser(local_name(path)))  # noqa: PTH111
        try:
            status = place.stat()
            if not stat.S_ISREG(status.st_mode):
                raise InputError(f"{path}: is {'a folder' if place.is_dir() else 'no plain file'}")
            if status.st_size > max_bytes:
                raise InputError(f"{path}: has {status.st_size} bytes; the limit is {max_bytes}")
            data = place.read_bytes()
        except InputError:
            raise
        except FileNotFoundError:
            raise InputError(f"{path}: no such file") from None
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", error)
            raise InputError(f"{path}: cannot be read ({cause})") from None
        if not data:
            raise InputError(f"{path}: is empty")
        digest = hashlib.sha256(data).hexdigest()[:_DIGITS]
        file = cls(str(place.absolute()), digest, data)
        file._data = _IN_MEMORY.setdefault(digest, file)._data
        return file

    @classmethod
    def stored(cls, paths: Sequence[Path], max_bytes: int) -> "UserFile":
        """A stored copy, from the first place that has it unchanged, or else not `present`."""
        if not (found := _STORED_NAME.search(paths[0].as_posix())):
            raise InputError(f"{paths[0]}: is not the name of a stored file")
        for path in paths:
            with suppress(InputError):
                if (file := cls.read(str(path.absolute()), max_bytes)).digest == found[1]:
                    return file
        return cls(str(paths[0].absolute()), found[1], None)

    @property
    def suffix(self) -> str:
        return "".join(re.findall(r"\.[a-z0-9]{1,9}$", self.path.lower()))

    @property
    def name(self) -> str:
        return Path(self.path).name.encode(errors="surrogateescape").decode(errors="replace")

    @property
    def present(self) -> bool:
        """False only in a stored run or campaign that has lost its copy."""
        return self._data is not None

    @property
    def data(self) -> bytes:
        return self.require()

    def require(self) -> bytes:
        if self._data is None:
            raise InputError(
                f"{self.path}: is missing or has been changed; put the folder `{FILES_FOLDER}` "
                "back as it was stored"
            )
        return self._data

    @property
    def stored_name(self) -> str:
        """Where a run's or a campaign's folder has it."""
        plain = re.sub(r"[^\w .+()-]", "_", self.name, flags=re.ASCII)
        return f"{FILES_FOLDER}/{self.digest}/{plain[-100:].lstrip()}"

    def within(self, folder: Path) -> "UserFile":
        """The copy that `store_files` writes there."""
        return UserFile(str(folder.absolute() / self.stored_name), self.digest, self._data)

    def __fspath__(self) -> str:
        return self.path

    def __str__(self) -> str:
        return self.path

    def __repr__(self) -> str:
        return f"UserFile({self.path!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, UserFile) and (other.digest, other.suffix) == (
            self.digest,
            self.suffix,
        )

    def __hash__(self) -> int:
        return hash(self.digest)

    def __deepcopy__(self, _: object) -> Self:
        return self


_IN_MEMORY = WeakValueDictionary[str, UserFile]()
"""So that many scenarios with one file hold its bytes once."""


def store_files(files: Iterable[UserFile], folder: Path) -> None:
    """Write each copy that a run's or a campaign's folder lacks, or has damaged."""
    for name, file in {file.stored_name: file for file in files}.items():
        if not UserFile.stored([path := folder / name], len(file.data)).present:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_whole(path, file.data)


def local_name(name: str) -> str:
    """For a locale that lacks the name's letters."""
    return os.fsdecode(name.encode(errors="surrogateescape"))


def files_in(data: Any) -> Iterator[UserFile]:
    if isinstance(data, UserFile):
        yield data
    elif isinstance(data, dict | list | tuple):
        for item in data.values() if isinstance(data, dict) else data:
            yield from files_in(item)


def map_files(data: Any, change: Callable[[UserFile], Any]) -> Any:
    """Plain data, with something else in place of each file."""
    if isinstance(data, dict):
        return {key: map_files(item, change) for key, item in data.items()}
    if isinstance(data, list | tuple):
        return [map_files(item, change) for item in data]
    return change(data) if isinstance(data, UserFile) else data
