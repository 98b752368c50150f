"""Lists of columns as a user types them."""

import re

MAX_LISTED = 1_000_000


def _pairs(text: str, example: str) -> list[tuple[int, int | None]]:
    """Numbers, and pairs of numbers joined by a dash."""
    pairs = []
    for word in "-".join(part.strip() for part in text.replace("–", "-").split("-")).replace(",", " ").split():
        if not (match := re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", word)):
            raise ValueError(f"Cannot read {word[:30]!r}. Write it like this: {example}")
        pairs.append((int(match[1]), None if match[2] is None else int(match[2])))
    return pairs


def read_edges(text: str) -> list[tuple[int, int]]:
    pairs = _pairs(text.replace(";", ","), "0-1, 1-2, 4-7")
    if any(second is None for _, second in pairs):
        raise ValueError("An edge joins two columns. Write them like this: 0-1, 1-2, 4-7")
    return [(first, second or 0) for first, second in pairs]


def read_groups(text: str) -> list[list[int]]:
    example = "0-9; 10, 12; 11"
    spans = [
        [range(first, (first if last is None else last) + 1) for first, last in _pairs(part, example)]
        for part in text.split(";")
        if part.strip()
    ]
    if not spans:
        raise ValueError(f"List the groups, with columns numbered from 0, like this: {example}")
    if sum(len(span) for group in spans for span in group) > MAX_LISTED:
        raise ValueError("The groups name far more columns than there are.")
    return [[column for span in group for column in span] for group in spans]
