from pathlib import Path

from demography.files import write_all
from support import refused


def test_a_locked_file_leaves_every_file_as_it_was(tmp_path, monkeypatch):
    (tmp_path / "a").write_text("old a")
    (tmp_path / "locked").write_text("old locked")
    replace = Path.replace

    def as_on_windows(path, target):
        if path.name == "locked":
            raise PermissionError
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    with refused("cannot_write", file=str(tmp_path / "locked")):
        write_all({tmp_path / name: b"new" for name in ("a", "b", "locked")})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old a", "locked": "old locked"}


def test_writing_replaces_files_and_leaves_no_others(tmp_path):
    (tmp_path / "a").write_text("old")
    write_all({tmp_path / "a": b"new"})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "new"}
