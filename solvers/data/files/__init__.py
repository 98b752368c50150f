"""Reading users' files: unpack, tell the format from the content, parse, and say what was understood."""
