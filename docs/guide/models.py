#!/usr/bin/env python3
"""Writes the guide's four sample models to the folder `models`, as glTF files in metres."""

import json
import struct
from math import cos, hypot, pi, radians, sin
from pathlib import Path

STEPS = 64


def arc(x, y, radius, start, end, count=12):
    """Points on a circle around (x, y), between two angles in degrees."""
    angles = [radians(start + (end - start) * step / count) for step in range(count + 1)]
    return [(x + radius * cos(angle), y + radius * sin(angle)) for angle in angles]


def lathe(outline, sweep=2 * pi):
    """Turns an outline of (radius, height) about Y. Gives a ring of (position, normal) for each of its points."""
    turns = [(sin(sweep * step / STEPS), cos(sweep * step / STEPS)) for step in range(STEPS + 1)]
    rings = []
    for before, (radius, height), after in zip(outline[:1] + outline, outline, outline[1:] + outline[-1:]):
        out, up = after[1] - before[1], before[0] - after[0]
        out, up = out / hypot(out, up), up / hypot(out, up)
        rings.append([((radius * s, height, radius * c), (out * s, up, out * c)) for s, c in turns])
    return rings


def mug():
    outside = [(0, 0), (3.3, 0), *arc(3.4, 0.6, 0.6, -90, 0), (4, 0.8), (4, 9), *arc(3.8, 9.2, 0.2, 0, 180)]
    inside = [(3.6, 9), (3.6, 1.2), *arc(3.1, 1, 0.5, 0, -90), (3, 0.5), (0, 0.5)]
    half_ring = lathe(arc(2.7, 0, 0.5, -180, 180, 24), pi)
    handle = [[((3.85 + x, 5 - z, y), (nx, -nz, ny)) for (x, y, z), (nx, ny, nz) in ring] for ring in half_ring]
    return [lathe(outside + inside), handle]


def vase():
    outside = [(3.2 + 1.7 * sin(0.105 * step), step / 4) for step in range(57)]
    inside = [(radius - 0.25, height) for radius, height in outside[:1:-1]]
    return [lathe([(0, 0), (3.1, 0), *outside, *inside, (0, 0.5)])]


def pawn():
    foot = [(0, 0), (2.7, 0), *arc(2.8, 0.6, 0.6, -90, 90), *arc(2.3, 1.6, 0.4, -90, 80)]
    stem = [(0.9 + 1.3 * (1 - step / 12) ** 2, 2.05 + step / 3) for step in range(13)]
    return [lathe(foot + stem + arc(1.6, 6.35, 0.25, -90, 90) + arc(0, 8.2, 1.8, -60, 90, 24))]


def bowl():
    wall = arc(0, 7, 7.2, -62, -10) + arc(6.9, 5.85, 0.2, 0, 180) + arc(0, 7, 6.8, -11, -90)
    return [lathe([(0, 0), (3, 0), *wall])]


def save(name, surfaces, color, roughness, metallic=0):
    """The surfaces are in centimetres."""
    positions, normals, indices = [], [], []
    for rings in surfaces:
        for a in range(len(positions), len(positions) + (STEPS + 1) * (len(rings) - 1)):
            if a % (STEPS + 1) < STEPS:
                indices += [a, a + 1, a + STEPS + 2, a, a + STEPS + 2, a + STEPS + 1]
        positions += [[value / 100 for value in position] for ring in rings for position, _ in ring]
        normals += [normal for ring in rings for _, normal in ring]
    count = len(positions)
    numbers = [value for vector in positions + normals for value in vector]
    data = struct.pack(f"<{6 * count}f{len(indices)}I", *numbers, *indices)
    spans = [(0, 12 * count), (12 * count, 12 * count), (24 * count, 4 * len(indices))]
    bounds = {"min": [*map(min, zip(*positions))], "max": [*map(max, zip(*positions))]}
    paint = {"baseColorFactor": [*color, 1], "roughnessFactor": roughness, "metallicFactor": metallic}
    model = {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"name": name, "mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "NORMAL": 1}, "indices": 2, "material": 0}]}],
        "materials": [{"pbrMetallicRoughness": paint}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": count, "type": "VEC3", **bounds},
            {"bufferView": 1, "componentType": 5126, "count": count, "type": "VEC3"},
            {"bufferView": 2, "componentType": 5125, "count": len(indices), "type": "SCALAR"},
        ],
        "bufferViews": [{"buffer": 0, "byteOffset": start, "byteLength": length} for start, length in spans],
        "buffers": [{"byteLength": len(data)}],
    }
    text = json.dumps(model).encode()
    text += b" " * (-len(text) % 4)
    chunks = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(data), b"BIN") + data
    Path("models", f"{name}.glb").write_bytes(struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks)


if __name__ == "__main__":
    Path("models").mkdir(exist_ok=True)
    save("bowl", bowl(), (0.8, 0.5, 0.08), 0.4)
    save("mug", mug(), (0.6, 0.07, 0.04), 0.25)
    save("pawn", pawn(), (0.9, 0.62, 0.3), 0.3, metallic=1)
    save("vase", vase(), (0.03, 0.2, 0.4), 0.2)
