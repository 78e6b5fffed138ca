"""Keeping the text of a cell from running as a formula."""

FORMULA_STARTS = tuple("=+-@＝＋－＠")


def inert(text: str) -> str:
    """For CSV, which has no other way to mark a cell as text."""
    risky = text.lstrip().startswith(FORMULA_STARTS) or text.startswith(("\t", "\r", "\n"))
    return f"'{text}" if risky else text
