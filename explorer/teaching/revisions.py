"""The built-in questions that ask something other than they did in a release.

A student's browser keeps answers from one version to the next. An answer to a changed question is stored under a new
key, so the old answer can still be downloaded and is never marked against a question that it did not answer.
"""

VERSIONS = {("step-size", 1): 2, ("line-search", 1): 2, ("four-over-pi", 4): 2}
"""By lesson and step. Every other question is in its first version."""


def answer_key(lesson: str, step: int, version: int) -> str:
    """What an answer is stored under. The part before the slash is the lesson's column in the download."""
    return f"{lesson}/{step}" if version == 1 else f"{lesson} (version {version})/{step}"
