"""The widgets that change the settings and drive a race."""
