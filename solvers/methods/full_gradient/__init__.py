"""Methods that take the whole gradient at every step."""
