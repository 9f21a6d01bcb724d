"""Draws speed-up against engines, on logarithmic axes, as SVG."""

import math
from pathlib import Path

LEFT, TOP, SIZE, MOST = 56, 16, 300, 512
STYLES = (("#1f5fa8", "steady state"), ("#b4500a", "terminating"), ("#2b7a4b", "parallel-spectral"))

Curve = list[tuple[int, float, float]]  # engines, speed-up, bound


def place(engines: float, speedup: float) -> tuple[float, float]:
    scale = SIZE / math.log(MOST)
    return LEFT + scale * math.log(engines), TOP + SIZE - scale * math.log(speedup)


def text(x: float, y: float, words: object, extra: str = 'text-anchor="middle"') -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {extra}>{words}</text>'


def axes() -> list[str]:
    parts = []
    for tick in (1, 4, 16, 64, 256):
        x, y = place(tick, tick)
        parts += [f'<path d="M{x:.1f} {TOP}v{SIZE}M{LEFT} {y:.1f}h{SIZE}" stroke="#ddd"/>',
                  text(x, TOP + SIZE + 18, tick), text(LEFT - 8, y + 4, tick, 'text-anchor="end"')]
    turned = f'text-anchor="middle" transform="rotate(-90 16 {TOP + SIZE / 2})"'
    return [*parts, text(LEFT + SIZE / 2, TOP + SIZE + 38, "engines"),
            text(16, TOP + SIZE / 2, "speed-up", turned)]


def write(curves: list[Curve], path: Path) -> None:
    parts = axes()
    for row, (curve, (colour, name)) in enumerate(zip(curves, STYLES)):
        corners = (place(engines, most) for engines, _, most in curve)
        bound = " ".join(f"{x:.1f},{y:.1f}" for x, y in corners)
        parts.append(f'<polyline points="{bound}" fill="none" stroke="{colour}"/>')
        dots = (place(engines, speedup) for engines, speedup, _ in curve)
        parts += [f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{3 if row else 5.5}" fill="{colour}"/>'
                  for x, y in dots]
        parts.append(text(LEFT + 10, TOP + 18 * (row + 1), name, f'fill="{colour}"'))
    parts.append(text(LEFT + SIZE - 4, TOP + SIZE - 10, "dots: measured; lines: bounds",
                      'text-anchor="end"'))
    path.write_text("\n".join([
        '<svg xmlns="http://www.w3.org/2000/svg" width="372" height="364" font-size="13" '
        'font-family="sans-serif"><rect width="372" height="364" fill="#fff"/>',
        *parts, "</svg>\n"]))
