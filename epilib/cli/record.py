"""What a command has written in a folder, so that it can tell its own files from the user's."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


class Record(dict[str, str]):
    """File names and their hashes, kept at `path`. A lost or damaged record knows of no files."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with suppress(OSError, ValueError):
            if isinstance(stored := json.loads(path.read_text(encoding="utf-8")), dict):
                self.update(stored)

    def owns(self, name: str) -> bool:
        """Whether the file is just as it was written."""
        file = self.path.parent / name
        return name in self and file.is_file() and digest(file.read_bytes()) == self[name]

    def write(self, name: str, content: bytes) -> None:
        (self.path.parent / name).write_bytes(content)
        self[name] = digest(content)

    def save(self) -> None:
        if self != Record(self.path):
            self.path.write_text(json.dumps(self, indent=1) + "\n", encoding="utf-8")
