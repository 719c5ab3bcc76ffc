"""The order and the colours that a user has chosen for the states of a page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from chainmix.analysis.palette import Palette, codes_of
from chainmix.data.sequences import Sequences, numbers_of
from chainmix.errors import InputError
from chainmix.model.coding import single_states
from chainmix.model.model import Model


@dataclass(frozen=True)
class Colouring:
    """Each name applies in every channel that has such a state."""

    order: Sequence[Any] = ()
    colours: Mapping[Any, str] = field(default_factory=dict)  # as #rrggbb

    @classmethod
    def of(
        cls, order: Sequence[Any] | None, colours: Any, model: Model, sequences: Sequences
    ) -> "Colouring":
        """`colours` are Matplotlib's: by state, or in a list that follows `order`."""
        order = [] if order is None else list(order)
        if colours is not None and not isinstance(colours, Mapping):
            if len(colours) != len(order):
                raise InputError(
                    "give the colours by state, or one for each state of the order", "bad-option"
                )
            colours = dict(zip(order, colours, strict=True))
        states = [state for channel in sequences.channels for state in channel.states]
        # This refuses a misspelt name.
        codes_of(
            [*order, *(colours or {})], list(dict.fromkeys(states + single_states(model.states)))
        )
        return cls(order, {state: _as_hex(own) for state, own in (colours or {}).items()})

    def palette(self, channel: Sequences, marked: Sequence[Any]) -> Palette:
        """In passes, even a marked state may be one that the sample lacks."""

        def present(names: Sequence[Any]) -> list[Any]:
            codes = numbers_of(names, channel.states)
            return [name for name, code in zip(names, codes, strict=True) if code >= 0]

        colours = {state: self.colours[state] for state in present(list(self.colours))}
        return Palette(channel, colours, present(self.order), present(marked))


def _as_hex(colour: Any) -> str:
    # Only here, since a page with no colours of the user's need not wait for Matplotlib.
    from matplotlib.colors import is_color_like, to_hex

    if not is_color_like(colour):
        raise InputError(
            f"{colour!r} is not a colour. Give a name or a code, as in '#4477AA'", "bad-option"
        )
    return to_hex(colour)
