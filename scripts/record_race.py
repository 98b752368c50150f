"""Record the README's animation of a newcomer's first minute, from the real page.

python -m scripts.record_race
"""

import io
from collections.abc import Iterator
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from tests.support.browser import QUIET_FLAGS, Server, Tab, find_chromium

TARGET = Path(__file__).parents[1] / "assets" / "race.gif"
FRAMES, MILLISECONDS = 14, 200


def screenshots() -> Iterator[tuple[bytes, int]]:
    """Yield each picture with the milliseconds for which it is shown."""
    with sync_playwright() as playwright, Server() as server:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET_FLAGS)
        tab = Tab(browser, server.url, width=1280, height=720)

        def picture(milliseconds: int) -> tuple[bytes, int]:
            tab.page.mouse.move(0, 0)
            tab.answered()
            tab.page.wait_for_timeout(400)
            return tab.page.screenshot(), milliseconds

        tab.see("L/M = ")
        yield picture(2500)
        tab.press("Start the first lesson")
        tab.see("Step 1 of")
        yield picture(2500)
        tab.press("To the left")
        tab.press("Run")
        tab.see("Run again")
        yield picture(2500)
        tab.page.goto(server.url)
        tab.press("Play with a landscape")
        tab.see("arrived after")
        for rate in ("0.1", "0.15", "0.2", "0.25", "0.3", "0.35", "0.4", "0.45", "0.48", "0.5", "0.52"):
            tab.slide("Learning rate", rate)
            yield picture(2000 if rate == "0.52" else 400)
        tab.page.goto(server.url)
        tab.pace("Slow")  # since a screenshot takes a while
        tab.press("Run")
        tab.page.mouse.move(0, 0)
        tab.see("F* = ")
        taken = []
        while {"waiting", "running"} & set(tab.statuses()):
            taken.append(tab.page.screenshot())
        yield from ((taken[k * len(taken) // FRAMES], MILLISECONDS) for k in range(FRAMES))
        yield picture(3000)


if __name__ == "__main__":
    taken, durations = zip(*screenshots(), strict=True)
    pictures = [Image.open(io.BytesIO(each)).convert("RGB") for each in taken]
    first, *rest = (each.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE) for each in pictures)
    first.save(TARGET, save_all=True, append_images=rest, duration=durations, loop=0)
