"""Methods that need no convexity: AEPG, AEPG-SPIDER and their rivals."""
