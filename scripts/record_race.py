"""Record the README's animation of the opening race, from the real page.

python -m scripts.record_race
"""

import io
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from tests.support.browser import QUIET_FLAGS, Server, Tab, find_chromium

TARGET = Path(__file__).parents[1] / "assets" / "race.gif"
FRAMES, MILLISECONDS = 30, 170


def screenshots() -> list[bytes]:
    """At the slow pace, since a screenshot takes a while."""
    with sync_playwright() as playwright, Server() as server:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET_FLAGS)
        tab = Tab(browser, server.url, width=1280, height=760)
        tab.pace("Slow")
        tab.see("L/M = ")
        tab.press("Run")
        tab.page.mouse.move(0, 0)
        tab.see("F* = ")
        taken = []
        while {"waiting", "running"} & set(tab.statuses()):
            taken.append(tab.page.screenshot())
        tab.page.wait_for_timeout(500)
        return [*(taken[k * len(taken) // FRAMES] for k in range(FRAMES)), tab.page.screenshot()]


if __name__ == "__main__":
    pictures = [Image.open(io.BytesIO(each)).convert("RGB") for each in screenshots()]
    palette = pictures[-1].quantize(96, Image.Quantize.FASTOCTREE)
    # The finished race comes first, for viewers that show no animation.
    first, *rest = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in [pictures[-1], *pictures[:-1]])
    first.save(TARGET, save_all=True, append_images=rest, duration=[2500, *[MILLISECONDS] * len(rest)], loop=0)
