"""The compiled primitives that the methods share."""
