"""What each command of `descent-explorer` does."""
