"""JSON that people type or that other programs write, where a repeated key is a mistake."""

import json
from collections import Counter
from typing import Any

from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.files import PathLike
from fermi_hubbard_cirq.support.reading import parse_json


def parse_typed_json(text: str, path: PathLike) -> Any:
    """Parse the JSON that was read from `path`. Python alone would keep a key's last value."""

    def build(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        document = dict(pairs)
        if len(document) < len(pairs):
            ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
            raise InputError(f"{path} has the key {key!r} twice in one object. Keep one.")
        return document

    parse_json(text, path)
    return json.loads(text, object_pairs_hook=build)
