"""Words to meaning, one transmission at a time, with no state. Only `learned` reads files: its models."""
