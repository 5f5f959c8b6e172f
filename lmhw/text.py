"""Read a user's text file, in whatever encoding their editor, shell or spreadsheet saved it."""

import codecs
import re
import sys
from pathlib import Path

from lmhw.errors import InputError

# UTF-32's marks come first because the little-endian one starts with UTF-16's.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
SAMPLE_BYTES = 1 << 16
CONTROL_CHARACTER = re.compile(r"[\x00-\x06\x0e-\x19]")
CHINESE_WORD = re.compile(rb"(?<![a-z\x80-\xff])([\xa1-\xfe]{2})+(?![a-z\x80-\xff])|[\xa1-\xfe]{4}")
PRIVATE_USE = re.compile(r"[\ue000-\uf8ff]")
WESTERN_ACCENT = re.compile(rb"(?<![\x80-\xff])[\x80-\xff](?![\x80-\xff])|[a-z][\x80-\xff]{2}[a-z]")


def read_text(source: str, limit_bytes: int, encoding: str | None = None) -> str:
    """The text of the file `source`, or of standard input for "-", with "\\n" ending each line."""
    return decode(read_bytes(source, limit_bytes), source_name(source), encoding)


def source_name(source: str) -> str:
    return "standard input" if source == "-" else source


def read_bytes(source: str, limit_bytes: int) -> bytes:
    name = source_name(source)
    too_large = InputError(f"{name} is larger than the limit of {limit_bytes / 1e6:g} MB")
    try:
        if source == "-":
            content = sys.stdin.buffer.read(limit_bytes + 1)
        elif Path(source).stat().st_size > limit_bytes:
            raise too_large
        else:
            with Path(source).open("rb") as file:
                content = file.read(limit_bytes + 1)  # a pipe has no size to check beforehand
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from error
    if len(content) > limit_bytes:
        raise too_large
    return content


def decode(content: bytes, name: str, encoding: str | None = None) -> str:
    not_text = f"{name} is not a text file in UTF-8, UTF-16, GBK or Windows-1252"
    try:
        text = content.decode(encoding) if encoding else _decode_unknown(content)
    except LookupError as error:
        raise InputError(f"unknown encoding {encoding!r}; try utf-8, gbk or cp1252") from error
    except UnicodeError as error:
        raise InputError(f"{name} is not {encoding} text" if encoding else not_text) from error
    sample = text[:SAMPLE_BYTES]
    if len(CONTROL_CHARACTER.findall(sample)) > len(sample) / 50:
        raise InputError(not_text)
    # Windows' `copy` ends a file with Ctrl-Z.
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _decode_unknown(content: bytes) -> str:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return content.decode(encoding)
    # Unmarked UTF-16 puts a zero byte beside every digit and space.
    sample = content[:SAMPLE_BYTES]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 8:
        return content.decode("utf-16-be" if even > odd else "utf-16-le")
    text = content.decode("utf-8", errors="replace")
    if not (damaged := text.count("\ufffd")):
        return text
    # A few stray bytes among many sound characters are damage, not another encoding.
    foreign = len(text) - len(text.encode("ascii", errors="ignore"))
    return text if damaged < foreign / 10 else content.decode(_code_page(content))


def _code_page(content: bytes) -> str:
    """GBK, Big5 or Windows-1252, judged by the words that are not plain ASCII."""
    from charset_normalizer import from_bytes

    try:
        as_gbk = content.decode("gb18030")
    except UnicodeDecodeError:
        return "cp1252"
    lines = [line for line in content.splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:100])
    # Chinese is pairs of high bytes; Western accents stand alone or inside a Latin word. A short
    # header is too little for statistics, so they only settle what this leaves open.
    if CHINESE_WORD.search(sample):
        # Big5 keeps its commonest characters and its punctuation where GBK has none.
        is_big5 = PRIVATE_USE.search(as_gbk) and "\ufffd" not in content.decode("cp950", "replace")
        return "cp950" if is_big5 else "gb18030"
    if WESTERN_ACCENT.search(sample):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=["gb18030", "cp1252"]).best()
    return best.encoding if best else "gb18030"
