"""The colours of every figure: Okabe and Ito's, which colour-blind readers can tell apart."""

BLUE = "#0072b2"
RED = "#d55e00"
GREEN = "#009e73"
ORANGE = "#e69f00"
PURPLE = "#cc79a7"
SKY = "#56b4e9"
INK = "#222222"
GREY = "#777777"
FAINT = "#dddddd"
PAPER = "#ffffff"

SERIES = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY, GREY)

# In a page each colour becomes a CSS variable, so that figures follow the theme.
CSS_NAMES = {
    BLUE: "blue",
    RED: "red",
    GREEN: "green",
    ORANGE: "orange",
    PURPLE: "purple",
    SKY: "sky",
    INK: "ink",
    GREY: "grey",
    FAINT: "faint",
    PAPER: "paper",
}
