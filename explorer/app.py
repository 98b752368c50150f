"""The page, for `panel serve explorer/app.py`."""

from explorer.visit import TITLE, visit

visit().servable(title=TITLE)
