"""What the user has chosen and what has come of it. Nothing here draws."""
