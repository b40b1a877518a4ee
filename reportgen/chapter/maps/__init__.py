"""Maps of the network and schemes of routes. Call the drawing functions inside `house_style()`."""

from reportgen.chapter.maps.accident import Switching, accident_map
from reportgen.chapter.maps.layout import Layout, lay_out
from reportgen.chapter.maps.panels import Scene
from reportgen.chapter.maps.route import route_map
from reportgen.chapter.maps.scheme import route_scheme
from reportgen.chapter.maps.works import WorkMark, works_map
from reportgen.chapter.maps.zones import zone_map

__all__ = [
    "Layout",
    "Scene",
    "Switching",
    "WorkMark",
    "accident_map",
    "lay_out",
    "route_map",
    "route_scheme",
    "works_map",
    "zone_map",
]
