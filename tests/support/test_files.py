import json

import pytest

from fermi_hubbard_cirq.support.files import to_json, write_files


def test_a_failure_part_way_changes_no_file(tmp_path):
    def files():
        yield tmp_path / "a", "new"
        raise KeyboardInterrupt

    (tmp_path / "a").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_files(files())
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a", "old")]


def test_a_link_and_a_files_permissions_are_kept(tmp_path):
    (real := tmp_path / "real").write_text("old")
    real.chmod(0o640)
    (tmp_path / "link").symlink_to(real)
    write_files([(tmp_path / "link", b"new")])
    assert real.read_text() == "new" and real.stat().st_mode & 0o777 == 0o640


def test_json_is_strict_and_reads_back():
    document = {"short": [1, 2], "long": [{"name": "x" * 90, "values": [0.1] * 40}] * 2}
    assert json.loads(to_json(document)) == document
    with pytest.raises(ValueError, match="Out of range"):
        to_json({"energy": float("nan")})
