"""What is minimised: losses, penalties, block partitions, and the constants and certificates they imply."""
