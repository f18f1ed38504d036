import errno
import os
import subprocess
import sys

import pytest

from sail_core import InputError
from sail_core.files import FolderLock, is_scratch, whole_file, write_whole


def test_a_write_that_fails_leaves_the_old_file_and_no_draft(tmp_path):
    path = tmp_path / "a.json"
    write_whole(path, "é")

    def fill_the_disk():
        with whole_file(path) as file:
            file.write(b"half")
            raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(OSError, match=r"a\.json"):
        fill_the_disk()
    assert (list(tmp_path.iterdir()), path.read_text("utf-8")) == ([path], "é")


def test_links_pipes_and_permissions_are_kept(tmp_path):
    real, link, pipe = (tmp_path / name for name in ("real", "link", "pipe"))
    real.touch(0o600)
    link.symlink_to(real)
    write_whole(link, b"new")
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (
        True,
        "new",
        0o600,
    )
    os.mkfifo(pipe)
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write_whole(pipe, "through")
    assert os.read(reader, 99) == b"through"
    os.close(reader)


def test_a_lock_ends_with_its_process_and_leaves_nothing(tmp_path):
    code = (
        "import os, pathlib, sail_core.files as f; held = f.FolderLock(pathlib.Path(), 'busy');"
        "os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
    assert all(map(is_scratch, tmp_path.iterdir()))
    with FolderLock(tmp_path, ""), pytest.raises(InputError, match="busy"):
        FolderLock(tmp_path, "busy")
    assert not list(tmp_path.iterdir())
