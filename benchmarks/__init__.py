"""Measurements of speed. Each module is a command that prints a Markdown table: see docs/performance.md."""
