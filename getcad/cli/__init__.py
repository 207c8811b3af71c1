"""Arguments, progress and messages. No engineering happens here."""
