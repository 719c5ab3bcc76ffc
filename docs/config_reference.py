"""Rewrite the config's page and its JSON Schema from the model that checks the config."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args

from chainmix.replication.experiments.config import Section
from chainmix.replication.runner.config import Config

PAGE = Path(__file__).with_name("config.md")
SCHEMA = PAGE.parents[1] / "workflow/config.schema.json"
HEADING = "## Every key\n"


def rows(section: type[Section], prefix: str = "") -> Iterator[str]:
    for name, field in section.model_fields.items():
        *_, inner = field.annotation, *get_args(field.annotation)
        if isinstance(inner, type) and issubclass(inner, Section):
            yield from rows(inner, f"{prefix}{name}." + "NAME." * (inner is not field.annotation))
        else:
            yield f"| `{prefix}{name}` | {field.description or 'The same.'} |\n"


def page() -> str:
    introduction = PAGE.read_text(encoding="utf-8").partition(HEADING)[0]
    return f"{introduction}{HEADING}\n| Key | Meaning |\n|---|---|\n" + "".join(rows(Config))


def schema() -> str:
    """No key is required, since a user's file holds only what it changes."""
    whole: dict[str, Any] = Config.model_json_schema()
    for section in (whole, *whole["$defs"].values()):
        section.pop("required", None)
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return json.dumps(dialect | whole, indent=1, ensure_ascii=False) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
    SCHEMA.write_text(schema(), encoding="utf-8")
