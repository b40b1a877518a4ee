"""Maps of the network and schemes of routes. Call the drawing functions inside `house_style()`."""

from reportgen.chapter.maps.layout import Layout, lay_out
from reportgen.chapter.maps.network import accident_map, route_map, zone_map
from reportgen.chapter.maps.scheme import route_scheme

__all__ = ["Layout", "accident_map", "lay_out", "route_map", "route_scheme", "zone_map"]
