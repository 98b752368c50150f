"""A function typed as text. It is parsed into a tree and evaluated by walking that, so it is never executed."""
