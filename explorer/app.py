"""The page, which `descent-explorer` and `panel serve explorer/app.py` run for each visitor."""

from explorer.server.visit import TITLE, visit

visit().servable(title=TITLE, location=False)
