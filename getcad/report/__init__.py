"""Pictures and the page. Nothing here needs a screen or a graphics card."""
