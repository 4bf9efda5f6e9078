import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wayshare.files.json_file import parse_json, read_bytes
from wayshare.files.limits import MAX_NESTING
from wayshare.files.text import decode_text
from wayshare.solvers.core.errors import InputError

seeded = settings(derandomize=True, deadline=None, max_examples=80, database=None)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp932"])
def test_japanese_text_is_read_in_every_encoding(encoding):
    text = "id,origin\r\n山田 太郎,１２\r\n"
    assert decode_text(text.encode(encoding), "a.csv") == text


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp1252", "Håkan Björn Émile Åsa O’Brien Conceição Renée Müller Straße 5° “Ann” A–B Æbelø Málaga île"),
        ("cp932", "林 谷 店A A店 ﾔﾏﾀﾞ 田中 さくら 髙橋 ８：００ 渡邊 辻 原 南 堺"),
    ],
)
def test_one_word_tells_shift_jis_from_windows_1252(encoding, words):
    for word in words.split():
        text = f"id,size\n{word},1\n"
        assert decode_text(text.encode(encoding), "a.csv") == text


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b'["one stray zero byte is not UTF-16 \x00"]', "not text"),
        ('["Åsa Björk Renée",\n"'.encode() + b'\xeb"]', "line 2 has a character"),
        (b"\x89PNG\x00\x00\x81\x00\x00", "not text"),
        (b'{"a": 1,\n  "b": NaN}', "line 2, column 8: NaN"),
        (b'["Infinity", -Infinity]', "column 14: -Infinity"),
        (b"[1e999]", "too large"),
        (b"[" + b"9" * 5000 + b"]", "too large"),
        (b'{"id": "Ann", "size": 1, "size": 2}', '"size" is given twice in the object with the id "Ann"'),
        (b'["\\ud800"]', "half a character"),
        (b"[1,]", "comma"),
        (b'{"a": [1', "ends too soon"),
        (b"// note\n{}", "no comments"),
        (b"[" * 100_000, "nested"),
        (b'{"a":' * (MAX_NESTING + 1) + b"1" + b"}" * (MAX_NESTING + 1), "nested"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_json_is_refused_with_its_cause(data, message):
    with pytest.raises(InputError, match=message):
        parse_json(data, "a.json")


def test_what_only_looks_wrong_is_read():
    value = ["[" * 99, '\\"[', "\\ud800", "😀", "NaN", 1e100]
    for _ in range(MAX_NESTING - 1):
        value = [value]
    assert parse_json(json.dumps(value).encode("utf-16"), "a.json") == value


def test_a_missing_file_a_folder_and_a_large_file_are_refused(tmp_path):
    (tmp_path / "big").write_bytes(b"x" * 11)
    for name, message in [("none", "no file"), (".", "folder"), ("big", "too large"), ("a\0", "cannot be read")]:
        with pytest.raises(InputError, match=message):
            read_bytes(tmp_path / name, 10)


values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | st.text(),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(), inner, max_size=4),
    max_leaves=8,
)


@seeded
@given(values, st.booleans(), st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]))
def test_saved_json_reads_back_the_same(value, escaped, encoding):
    assert parse_json(json.dumps(value, ensure_ascii=escaped).encode(encoding), "a.json") == value


@seeded
@given(st.binary(max_size=40) | st.text('[]{}",:\\ud80e19-NaN', max_size=20).map(str.encode))
def test_any_bytes_give_sound_json_or_a_refusal(data):
    try:
        value = parse_json(data, "a.json")
    except InputError as error:
        assert b"a.json" in str(error).encode()
    else:
        assert json.loads(json.dumps(value, allow_nan=False, ensure_ascii=False).encode()) == value
