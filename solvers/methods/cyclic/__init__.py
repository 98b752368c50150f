"""Cyclic coordinate methods: A-CODER and its relatives."""
