"""The pages of the dashboard. Each tab's module has a class `page`, made when it is first opened."""

WITH_SETTINGS = ("Race", "Methods", "Share")
"""The pages that depend on the race's settings, and so show them."""
