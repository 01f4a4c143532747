#!/usr/bin/env python3
"""Draws the rows of compare.py as a bar chart: chart.py OUT.svg ROWS.json..."""

from __future__ import annotations

import json
import sys
from html import escape
from pathlib import Path

from common import Json

WIDTH, LABELS, BARS, PITCH, TOP = 760, 235, 380, 38, 44
OURS, THEIRS = "#c8502d", "#9aa3ad"


def text(x: float, y: float, words: str, style: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {style}>{escape(words)}</text>'


def bars(row: Json, top: int) -> list[str]:
    """The peer's bar has the full width in every row."""
    shapes = [text(LABELS - 10, top + 18, row["row"].removesuffix(" plain"), 'text-anchor="end"')]
    for y, share, color, words in (
        (top, 1 / row["frame"], OURS, f"Tegula {row['ms']:.1f} ms, {row['frame']:.1f}x"),
        (top + 15, 1, THEIRS, f"{row['peer']} {row['peer_ms']:.0f} ms"),
    ):
        shapes.append(f'<rect x="{LABELS}" y="{y}" width="{BARS * share:.1f}" height="13" fill="{color}"/>')
        shapes.append(text(LABELS + BARS * share + 6, y + 11, words))
    return shapes


def chart(rows: list[Json]) -> str:
    height = TOP + PITCH * len(rows)
    shapes = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" style="font: 12px sans-serif">',
        f'<rect width="{WIDTH}" height="{height}" fill="#fff"/>',
        text(LABELS, 24, "Time for a frame, as a share of the fastest peer's", 'font-size="14" font-weight="bold"'),
    ]
    for index, row in enumerate(rows):
        shapes += bars(row, TOP + PITCH * index)
    return "\n".join([*shapes, "</svg>\n"])


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    Path(sys.argv[1]).write_text(chart([row for path in sys.argv[2:] for row in json.loads(Path(path).read_text())]))
