"""Plots and tables. Each reads the state and works alone, in the page or in a notebook."""
