"""The loop and its two stages. It names no requirement."""
