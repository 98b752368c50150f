"""What a user sets up before a race: the settings, the problem that they describe, and the scene."""
