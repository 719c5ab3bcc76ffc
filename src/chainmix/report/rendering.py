"""Fill in a page's template. Every value is escaped, unless it is one of our own drawings."""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from chainmix import __version__
from chainmix.text import percent, shortened


def rendered(template: str, **values: Any) -> str:
    environment = Environment(
        loader=PackageLoader(__package__, "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"percent": percent, "shortened": shortened}
    return environment.get_template(template).render(version=__version__, **values)
