"""Files to bytes and bytes to JSON, within the limits, and with none of the guesses that `json` would make."""

import json
import math
import re
from collections import Counter
from pathlib import Path
from typing import Any, NoReturn

from wayshare.files.limits import MAX_FILE_BYTES, MAX_JSON_VALUES, MAX_NESTING, check_count, check_size
from wayshare.files.text import decode_text
from wayshare.solvers.core.errors import InputError

_ONE_BRACKET = bytes.maketrans(b"{}", b"[]")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_ONE_DIGIT = bytes.maketrans(b"123456789E+", b"000000000ee")
_STRING = r'"(?:[^"\\]|\\.)*+"'


class _Fault(Exception):
    """Raised inside the parser, which does not say where it is: the token to look for, and what is wrong."""


def read_bytes(path: str | Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """The contents of a file of at most `limit` bytes."""
    try:
        with open(path, "rb") as file:
            check_size(Path(path).stat().st_size, str(path), limit)
            data = bytearray()
            while chunk := file.read(1 << 22):  # a pipe has no size
                data += chunk
                check_size(len(data), str(path), limit)
            return bytes(data)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f'There is no file "{path}". Check its name and its folder.') from None
    except (OSError, ValueError) as error:
        if isinstance(error, IsADirectoryError):
            raise InputError(f'"{path}" is a folder. Name a file in it.') from None
        cause = getattr(error, "strerror", None) or error
        raise InputError(f'"{path}" cannot be read: {cause}. Check its name and its permissions.') from None


def parse_json(data: bytes, name: str) -> object:
    """Parse strictly: a key given twice, a number that is not finite and half a character are all refused."""
    check_size(len(data), name)
    text = decode_text(data, name)
    if not text or text.isspace():
        raise InputError(f'"{name}" is empty. It should hold JSON.')
    check_count(text.count(",") + text.count("["), "values", name, MAX_JSON_VALUES)
    plain = text.encode()
    too_deep = InputError(f'"{name}" has lists or objects nested deeper than the limit of {MAX_NESTING}. Flatten it.')
    if _is_too_deep(plain):
        raise too_deep
    digits = plain.translate(_ONE_DIGIT)
    hooks: dict[str, Any] = {}
    if b"0" * 200 in digits or b"e000" in digits:  # only then can a number overflow, and the hooks are slow
        hooks = {"parse_int": _integer, "parse_float": _finite}
    del plain, digits
    try:
        value = json.loads(text, object_pairs_hook=_object, parse_constant=_constant, **hooks)
    except RecursionError:
        raise too_deep from None
    except json.JSONDecodeError as error:
        raise InputError(f'"{name}" is not valid JSON{_place(text, error.pos)}: {_cause(error)}') from None
    except _Fault as fault:
        token, cause = fault.args
        raise InputError(f'"{name}"{_place(text, _find(text, token))}: {cause}') from None
    _refuse_half_characters(text, name)
    return value


def _is_too_deep(plain: bytes) -> bool:
    """Keep the brackets outside strings, and peel off the innermost pairs once for each level."""
    marks = plain.replace(b"\\\\", b"").replace(b'\\"', b"").translate(_ONE_BRACKET, _NOT_STRUCTURE)
    brackets = b"".join(marks.replace(b'""', b"").split(b'"')[::2])
    for _ in range(MAX_NESTING):
        brackets = brackets.replace(b"[]", b"")
    return b"[]" in brackets


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    value = dict(pairs)
    if len(value) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        owner = f"the object with the id {_quoted(value['id'])}" if "id" in value else "one object"
        raise _Fault("", f"the key {_quoted(key)} is given twice in {owner}. Keep one of them.")
    return value


def _quoted(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)[:80].encode(errors="replace").decode()


def _constant(token: str) -> NoReturn:
    raise _Fault(token, f"{token} is not a number that can be used. Give a finite number, or leave the key out.")


def _finite(token: str) -> float:
    if math.isinf(number := float(token)):
        raise _Fault(
            token, f"the number {token[:20]}{'…' if len(token) > 20 else ''} is too large. Give a smaller one."
        )
    return number


def _integer(token: str) -> int:
    _finite(token)
    return int(token)


def _find(text: str, token: str) -> int | None:
    """Where a token first stands outside a string."""
    matches = re.finditer(f"{_STRING}|({re.escape(token[:400])})", text) if token else ()
    return next((match.start() for match in matches if match[1]), None)


def _place(text: str, position: int | None) -> str:
    if position is None:
        return ""
    line = text.count("\n", 0, position) + 1
    column = position - text.rfind("\n", 0, position)
    return f" at line {line}, column {column}"


def _cause(error: json.JSONDecodeError) -> str:
    rest = error.doc[error.pos : error.pos + 200].strip()
    if not rest or error.msg.startswith("Unterminated"):
        return "it ends too soon. Close what is open, or copy the whole file again."
    if "trailing comma" in error.msg or (rest[0] in "]}" and error.doc[: error.pos].rstrip().endswith(",")):
        return "a comma stands before a closing bracket. Remove it."
    if rest.startswith(("//", "/*", "#")):
        return "JSON has no comments. Remove this one."
    expected = error.msg.removesuffix(" at")
    return f"{expected[0].lower()}{expected[1:]}, at {rest.splitlines()[0][:20]!r}. Correct it there."


def _refuse_half_characters(text: str, name: str) -> None:
    """An escaped surrogate without its partner parses, but can never be printed or saved."""
    if "\\ud" not in text and "\\uD" not in text:
        return
    for match in re.finditer(r"\\\\|\\ud[89ab]..\\ud[c-f]..|(\\ud[89a-f]..)", text, re.IGNORECASE):
        if match[1]:
            raise InputError(f'"{name}"{_place(text, match.start())}: {match[1]} is half a character. Remove it.')
