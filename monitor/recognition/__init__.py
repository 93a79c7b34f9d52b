"""The passes over a clip that join `asr` to the parser and the board."""
