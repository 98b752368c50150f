"""Taking a race away: links, exports and saved experiments."""
