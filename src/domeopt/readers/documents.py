"""Stored results: gzipped JSON that names its format and version. The checksum exposes damage."""

import gzip
import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from domecore.errors import InputError
from domeopt.readers import disk


class Format(NamedTuple):
    noun: str
    version: int
    remedy: str  # for a damaged file
    max_bytes: int = disk.MAX_BYTES

    def write(self, path: Path, content: dict[str, Any]) -> Path:
        document = {"format": f"domeopt-{self.noun}", "version": self.version, **content}
        return disk.write(path, gzip.compress(json.dumps(document).encode(), mtime=0))

    @contextmanager
    def opened(self, path: Path) -> Iterator[dict[str, Any]]:
        """The document. A missing key or a wrong value met within the block counts as damage."""
        packed = disk.read_bytes(path, self.max_bytes)
        try:
            document = json.loads(gzip.decompress(packed))
            if document["format"] != f"domeopt-{self.noun}":
                raise ValueError(f"not a stored {self.noun}")
            if (version := document["version"]) > self.version:
                raise InputError(f"{path}: format version {version} needs a newer domeopt")
            yield document
        except InputError:
            raise
        except (OSError, EOFError, zlib.error, ValueError, LookupError, TypeError) as error:
            raise InputError(f"{path}: damaged ({error}); {self.remedy}") from None
