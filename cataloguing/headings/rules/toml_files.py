"""Reading a TOML file that a person wrote: a rule set, or a course."""

import codecs
import tomllib

from cataloguing.headings.messages import Refusal, Text
from cataloguing.headings.rules.toml_tables import Document

LARGEST = 2 * 1024 * 1024
DEEPEST = 12
TOO_LARGE = Text("The file is over 2 MB.")
NOT_UTF8 = Text("Line {line} is not in UTF-8. Save the file as UTF-8.")
NOT_TOML = Text("This is not valid TOML: {cause}.")
TOO_DEEP = Text("Its tables are nested too deeply.")
NOT_PLAIN = Text("{place}: only text, whole numbers, true and false can be used.")


def read_toml(content: bytes) -> Document:
    if len(content) > LARGEST:
        raise Refusal(TOO_LARGE)
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
        document = tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n") + "\n")
    except UnicodeDecodeError as error:
        raise Refusal(NOT_UTF8.fill(line=content.count(b"\n", 0, error.start) + 1)) from None
    except RecursionError:
        raise Refusal(TOO_DEEP) from None
    except ValueError as error:
        raise Refusal(NOT_TOML.fill(cause=error)) from None
    _ensure_plain(document, ())
    return document


def _ensure_plain(value: object, place: tuple[str, ...]) -> None:
    if len(place) > DEEPEST:
        raise Refusal(TOO_DEEP)
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value, 1):
            _ensure_plain(key, place)
            _ensure_plain(inner, (*place, str(key)))
    elif not isinstance(value, str | int) or "\0" in str(value):
        raise Refusal(NOT_PLAIN.fill(place=".".join(place)))
