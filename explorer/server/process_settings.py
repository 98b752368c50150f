"""Settings for the whole process. Only `descent-explorer` makes them, since `panel serve` may have other apps."""

import gc
import os

from bokeh.settings import settings
from threadpoolctl import threadpool_limits

from explorer.server import bokeh_patches


def apply() -> None:
    """Call this once everything has been imported."""
    # A worker ended in mid-start leaves a semaphore. The tracker removes it, and need not alarm anyone.
    os.environ["PYTHONWARNINGS"] = ",".join(filter(None, [os.environ.get("PYTHONWARNINGS"), "ignore:resource_tracker"]))
    # BLAS's own threads would crowd out other visitors, and their time would be missing from the time axis.
    threadpool_limits(1)
    # What has been imported lives for ever, so the collector need not stall the page to look through it.
    gc.freeze()
    gc.set_threshold(20_000, 10, 10)
    settings.perform_document_validation = False  # a tenth of the time that a page takes to open
    bokeh_patches.take()
