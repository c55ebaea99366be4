"""Columns of text as numbers, whichever decimal mark and thousands separator they have."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from .sheet import Sheet

MISSING = {"", "nan", "na", "n/a", "#n/a", "#nv", "null", "none", "-", "--", "---", "?"}
MARKS = {"point": ".", "comma": ","}
OTHER = {".": ",", ",": "."}
GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{OTHER[mark]}\d*)?") for mark in OTHER}
EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # as 1.234, which may be a thousand times more
NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def numbers(sheet: Sheet, table: pd.DataFrame, labels: Mapping[int, str]) -> dict[int, np.ndarray]:
    """The columns of `table` that `labels` names, with NaN for a cell that is empty or marked as missing."""
    result = {key: table[key].to_numpy(float) for key in labels if table[key].dtype.kind in "iuf"}
    coded = {key: pd.factorize(table[key]) for key in labels if key not in result}
    texts = {key: [_tidy(str(text)) for text in distinct] for key, (_, distinct) in coded.items()}
    mark = _decimal_mark(sheet, [text for column in texts.values() for text in column])
    for key, (codes, _) in coded.items():
        values = np.empty(len(texts[key]))
        for code, text in enumerate(texts[key]):
            try:
                values[code] = _number(text, mark, sheet)
            except ValueError as error:
                sheet.refuse(table.index[int(np.argmax(codes == code))], f"{labels[key]}: {error}")
        result[key] = values[codes]
    return result


def _tidy(text: str) -> str:
    text = text.strip().replace("\u2212", "-").removeprefix("'")
    return re.sub(r"(?<=\d)[ \u00a0\u202f\u2009'\u2019](?=\d{3}(?!\d))", "", text)


def _decimal_mark(sheet: Sheet, texts: list[str]) -> str | None:
    """The one that the settings give, or that all the cells which are beyond doubt agree on."""
    if sheet.options.decimal:
        return MARKS[sheet.options.decimal]
    shown = {_shown_mark(text) for text in texts if not EITHER.fullmatch(text)} - {None}
    if shown:
        return shown.pop() if len(shown) == 1 else None
    # A program that groups thousands with points writes no CSV with commas, and leaves small numbers bare.
    bare = any(text.lstrip("+-").isdigit() for text in texts)
    return "." if not any("," in text for text in texts) and (sheet.separator in ", " or not bare) else None


def _shown_mark(text: str) -> str | None:
    for mark, pattern in GROUPED.items():
        if pattern.fullmatch(text):
            return OTHER[mark]
    return next((mark for mark in OTHER if mark in text), None)


def _number(text: str, mark: str | None, sheet: Sheet) -> float:
    if text.lower() in MISSING:
        return np.nan
    if not EITHER.fullmatch(text):
        mark = _shown_mark(text) or "."
    elif mark is None:
        raise ValueError(
            f"{text} may have a decimal mark or a thousands separator; "
            f"set {sheet.options.key('decimal')} to point or comma"
        )
    plain = (text.replace(OTHER[mark], "") if GROUPED[OTHER[mark]].fullmatch(text) else text).replace(mark, ".")
    if not NUMBER.fullmatch(plain):
        raise ValueError(f"{text!r} is not a number; correct it")
    return float(plain)


def header_number(sheet: Sheet, row: int, label: str, text: str) -> float:
    """A latitude or the like, which is too small to have thousands."""
    plain = _tidy(text).replace(",", ".")
    if not NUMBER.fullmatch(plain):
        sheet.refuse(row, f"the {label}, {text!r}, is not a number; correct it")
    return float(plain)
