"""A lesson's text as HTML, in which each term that has been explained can be tapped for its meaning."""

import re
from collections.abc import Callable, Iterable, Mapping

from explorer.drawing.formatting import escape, paragraphs
from explorer.teaching.lesson import Lesson


def forms_of(term: str) -> list[str]:
    return [form.strip() for form in term.split("|")]


def pattern_of(forms: Iterable[str]) -> re.Pattern[str]:
    """Return what finds these words, or their plurals. One with a capital letter must be written just so."""

    def one(form: str) -> str:
        words = re.escape(form).replace(r"\ ", r"\s+")
        return f"(?i:{words}(?:e?s)?)" if form == form.lower() else words

    return re.compile(rf"(?<![\w-])(?:{'|'.join(map(one, sorted(forms, key=len, reverse=True))) or '(?!)'})(?![\w*-])")


def glossary(lessons: Iterable[Lesson], current: Lesson) -> dict[str, str]:
    """Return the meaning of each form of each term that this lesson, or one before it, explains."""
    known: dict[str, str] = {}
    for each in (*lessons, current):
        each = current if each.name == current.name else each
        known |= {form: meaning for term, meaning in each.terms.items() for form in forms_of(term)}
        if each is current:
            break
    return known


class Writer:
    def __init__(self, lesson: Lesson, meanings: Mapping[str, str], typeset: Callable[[str], str]) -> None:
        self._lesson, self._meanings = lesson, meanings if lesson.emphasis else {}
        self._typeset, self._pattern = typeset if lesson.maths else None, pattern_of(self._meanings)

    def _meaning(self, words: str) -> str:
        words = " ".join(words.split())
        tried = (words, lower := words.lower(), lower.removesuffix("s"), lower.removesuffix("es"))
        return next((self._meanings[each] for each in tried if each in self._meanings), "")

    def html(self, text: str, tag: str = "p", *, terms: bool = True) -> str:
        """Only the first use of a term in the text is marked, unless a later one is bold."""
        seen: set[str] = set()

        def words(part: str, bold: bool) -> str:
            pieces, at = list[str](), 0
            for found in self._pattern.finditer(part) if terms else ():
                if (meaning := self._meaning(found[0])) and (bold or meaning not in seen):
                    seen.add(meaning)
                    about = f'data-help="{escape(meaning)}" aria-description="{escape(meaning)}"'
                    button = f'<button type="button" class="term" {about}>{escape(found[0])}</button>'
                    stop = mark if (mark := part[found.end() : found.end() + 1]) in ".,:;?" else ""
                    whole = f'<span class="unbroken">{button}{stop}</span>' if stop else button
                    pieces, at = [*pieces, escape(part[at : found.start()]), whole], found.end() + len(stop)
            return "".join([*pieces, escape(part[at:])])

        def plain(part: str) -> str:
            runs = re.split(r"\*\*(.+?)\*\*(?!\*)", part, flags=re.DOTALL) if self._lesson.emphasis else [part]
            for i in range(1, len(runs), 2):  # a full stop stays with the bold word before it
                if runs[i + 1][:1] in ".,:;?":
                    runs[i], runs[i + 1] = runs[i] + runs[i + 1][:1], runs[i + 1][1:]
            return "".join(f"<b>{words(run, True)}</b>" if i % 2 else words(run, False) for i, run in enumerate(runs))

        return paragraphs(text, self._typeset, tag, plain) if text else ""
