"""What to tell of a record that is not in the character set that one would expect."""

from cataloguing.headings.messages import Text
from cataloguing.marcfiles.charsets.declaration import declared_charset
from cataloguing.marcfiles.record import MarcRecord

_MISDECLARED = Text("The record declares {declared} but was read as {found}.")
_UNDECLARED = Text("The record declares no character set and was read as {found}.")


def charset_note(record: MarcRecord) -> list[Text]:
    declared, found = declared_charset(record), record.charset
    if declared is found:
        return []
    if declared and declared != found.partition("+")[0]:
        return [_MISDECLARED.fill(declared=declared.label, found=found.label)]
    is_code_page = found.is_codec and found != "utf-8"
    return [_UNDECLARED.fill(found=found.label)] if is_code_page and not declared else []
