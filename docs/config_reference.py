"""Rewrite the tables of docs/config.md from the model that checks the config."""

from collections.abc import Iterator
from pathlib import Path
from typing import get_args

from chainmix.replication.experiments.config import Section
from chainmix.replication.runner.config import Config

PAGE = Path(__file__).with_name("config.md")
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


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
