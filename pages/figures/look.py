"""How every figure looks on paper. assets/scripts/theme.js adapts it to the screen."""

from typing import Any

_INK, _FAINT, _GRID = "#1b2430", "#566170", "#e6eaee"
_AXIS = {
    "gridcolor": _GRID,
    "linecolor": _FAINT,
    "zerolinecolor": _FAINT,
    "showline": True,
    "zeroline": False,
    "automargin": True,
    "exponentformat": "power",
    "hoverformat": ".4~g",
    "title": {"standoff": 6},
}
TEMPLATE: dict[str, Any] = {
    "layout": {
        "colorway": [_INK],
        "font": {"family": "Helvetica, Arial, sans-serif", "size": 13, "color": _INK},
        "paper_bgcolor": "#ffffff",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "margin": {"l": 60, "r": 30, "t": 6, "b": 44},
        "showlegend": True,
        "legend": {
            "orientation": "h",
            "x": 0,
            "xanchor": "left",
            # Set against the plot, a legend that gains or loses a row can land on the curves.
            "yref": "container",
            "y": 1,
            "yanchor": "top",
            "traceorder": "normal",
            "maxheight": 0.3,
            "bgcolor": "rgba(0,0,0,0)",
        },
        "hoverlabel": {"namelength": -1},
        "hoverdistance": 60,
        "modebar": {
            "orientation": "v",
            "bgcolor": "rgba(0,0,0,0)",
            "color": _FAINT,
            "activecolor": _INK,
        },
        "xaxis": _AXIS,
        "yaxis": _AXIS,
    }
}
#: Nothing here may call another host.
CONFIG: dict[str, Any] = {
    "modeBarButtons": [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d"]],
    "doubleClick": "reset",
    "displaylogo": False,
    "showSendToCloud": False,
    "showTips": False,
    "showAxisRangeEntryBoxes": False,
}
