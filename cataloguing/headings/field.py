from typing import NamedTuple

from cataloguing.headings.heading import Heading


class Field(NamedTuple):
    """A heading, with the links that its format gives it no subfield for.

    `held` pairs the number of a part with the id of its authority.
    """

    heading: Heading
    held: tuple[tuple[int, int], ...] = ()
