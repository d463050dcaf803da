"""Charts as SVG. They need no library, hold no script, style sheet or id, and so can stand in any page."""

from vbsx.views.charts.axes import Axis
from vbsx.views.charts.bars import Bar, bar_chart
from vbsx.views.charts.lines import Line, Mark, Point, line_chart
from vbsx.views.charts.svg import Chart, stacked

__all__ = ["Axis", "Bar", "Chart", "Line", "Mark", "Point", "bar_chart", "line_chart", "stacked"]
