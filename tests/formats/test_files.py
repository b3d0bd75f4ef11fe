import os

import pytest

from cpload import InputError
from cpload.formats import files
from cpload.formats.cells import guard, unguard


def test_an_input_is_never_a_target_even_through_a_link(save, tmp_path):
    (tmp_path / "link.csv").symlink_to(path := save("a"))
    with pytest.raises(InputError, match="input file"):
        files.check_writable(tmp_path / "link.csv", [None, path])


@pytest.mark.parametrize(("name", "words"), [("no/a.json", "does not exist"), (".", "folder")])
def test_unwritable_paths(tmp_path, name, words):
    with pytest.raises(InputError, match=words):
        files.check_writable(tmp_path / name)


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing(save, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    path = save("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="no space left"):
        files.write_atomically(path, "new")
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def test_a_write_keeps_the_permissions(save):
    (path := save("old")).chmod(0o640)
    files.write_atomically(path, "neü")
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == ("neü".encode(), 0o640)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Gehäuse;Größe", "cp1252"),
        ("Фрезерование корпуса;Сверление отверстий;Мойка детали", "cp1251"),
        ("ハウジングの穴あけ,ねじ切り,仕上げと検査", "cp932"),
        ("하우징 가공,구멍 뚫기", "cp949"),
        ("铣削平面,钻孔,清洗和检验", "gb18030"),
    ],
)
def test_a_code_page_is_read_and_noted(text, encoding):
    decoded, notes = files.decode(text.encode(encoding))
    assert decoded == text
    assert encoding in notes[0]


def test_one_stray_byte_does_not_spoil_the_rest():
    assert files.decode("Gehäuse Größe ".encode() + b"caf\xe9")[0] == "Gehäuse Größe café"


@pytest.mark.parametrize("text", ["=1+1", "+1", "-a", "@a", "\ta", " a", "a ", "'=1", "''=1", "'a", "a", ""])
def test_the_guard_is_reversible(text):
    assert unguard(guard(text)) == text
    assert not guard(text).startswith(("=", "+", "-", "@", "\t"))
