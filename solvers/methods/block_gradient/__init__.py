"""Block proximal gradient methods: A-BCPG-n and the rivals that Wang and Yin give it."""
