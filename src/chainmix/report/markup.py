"""Inline SVG and page templates. Users' text goes in as text, and is escaped."""

from math import floor, log10
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from chainmix import __version__
from chainmix.data.description import percent, shortened

# In the drawing's units, at the size of type that the style sheet sets.
LETTER_WIDTH, LINE_HEIGHT = 6.2, 14


class Drawing:
    def __init__(self, width: float, height: float, description: str) -> None:
        self._root = Element("svg", viewBox=f"0 0 {width:g} {height:g}", role="img")
        self._root.set("aria-label", description)

    def add(self, tag: str, hint: str = "", **attributes: Any) -> Element:
        """`hint` shows under the pointer. An underscore in an attribute's name is a hyphen."""
        written = {
            name.replace("_", "-"): f"{value:.4g}" if isinstance(value, float) else str(value)
            for name, value in attributes.items()
        }
        element = SubElement(self._root, tag, written)
        if hint:
            SubElement(element, "title").text = hint
        return element

    def text(
        self, x: float, y: float, words: str, anchor: str = "middle", **attributes: Any
    ) -> None:
        """Centred on y."""
        self.add(
            "text", x=float(x), y=float(y), dy=".35em", text_anchor=anchor, **attributes
        ).text = words

    @property
    def markup(self) -> Markup:
        return Markup(tostring(self._root, encoding="unicode"))


def round_step(span: float, most_steps: float) -> float:
    """The least of 1, 2, 5, 10 and so on that covers the span in so many steps."""
    unit = 10.0 ** floor(log10(span / most_steps))
    return next(unit * times for times in (1, 2, 5, 10) if unit * times * most_steps >= span)


def render_template(template: str, **values: Any) -> str:
    environment = Environment(
        loader=PackageLoader(__package__, "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"percent": percent, "shortened": shortened}
    return environment.get_template(template).render(version=__version__, **values)
