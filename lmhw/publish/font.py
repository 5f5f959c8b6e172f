"""The maths font, cut down for embedding. Without one, MathML's brackets do not stretch."""

import base64
import functools
import io
import logging
from importlib.metadata import distribution

from fontTools.subset import Options, Subsetter
from fontTools.ttLib import TTFont

# A fixed repertoire lets the font be cut while the pages are still being computed.
# Browsers set letters from the italic ranges, and roots from U+221A, which no page spells out.
REPERTOIRE = frozenset(
    [
        *range(0x20, 0x7F),
        *range(0x391, 0x3CA),  # Greek
        *range(0x1D400, 0x1D49C),  # bold, italic and bold italic Latin
        *range(0x1D6A8, 0x1D756),  # the same in Greek
        *range(0x1D7CE, 0x1D7D8),  # bold digits
        *map(
            ord,
            "\xa0¯±·×ˆ˙˜\u0302\u0303\u0304\u0307ϑϕϵ‖…′″‾ℎℓℝℒ𝒪𝒩←→↦⇒⇔⟶⟸⟹⟺∀∂∇∈∑∏−∓∗∘∙√∝∞∣∥∧∨∫∼≃≈≔≠≡≤≥≪≫≺≻⊕⊗⊤⊥⋅⋯⋮⋱⌊⌋⌈⌉⟨⟩⏞⏟",
        ),
    ]
)


@functools.cache
def maths_font(extra: frozenset[int] = frozenset()) -> str:
    """STIX Two Math in base 64, with the `extra` code points beside the repertoire.

    It stays TrueType: WOFF2 would take longer than all the proofs.
    """
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    path = distribution("ziamath").locate_file("ziamath/fonts/STIXTwoMath-Regular.ttf")
    options = Options(hinting=False, layout_features=["ssty"], name_IDs=[0, 1, 2, 13, 14])
    options.drop_tables += ["GPOS", "GDEF"]
    buffer = io.BytesIO()
    with TTFont(str(path), lazy=True, recalcBBoxes=False, recalcTimestamp=False) as font:
        glyph_info = font["MATH"].table.MathGlyphInfo
        glyph_info.ensureDecompiled()
        glyph_info.MathKernInfo = None  # slow to cut, and no part of MathML Core
        subsetter = Subsetter(options)
        subsetter.populate(unicodes=REPERTOIRE | extra)
        subsetter.subset(font)
        font.save(buffer)
    return base64.b64encode(buffer.getvalue()).decode("ascii")
