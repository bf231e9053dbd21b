"""The process flow diagram.

drawing              what is said of each unit and stream, and the `Diagram` itself
layout               the steps below, and where labels go
ranking              which units come first, and which streams run back
layers, ordering     a place in a layer for everything, with the least `tangle`
placement, routing   heights, then the bends and the widths
equipment            which of the `symbols` and `towers` a unit gets
svg                  the markup
"""

from .drawing import Diagram, draw_flowsheet, draw_result

__all__ = ["Diagram", "draw_flowsheet", "draw_result"]
