"""Data sets: in memory, from files, bundled, downloaded or generated."""
