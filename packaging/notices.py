"""The licences of the crates that are compiled into a package."""

from collections import defaultdict
from pathlib import Path
from typing import Any

LICENCE_FILES = ("LICEN", "UNLICEN", "COPYING", "COPYRIGHT", "NOTICE")
# What these crates hold under terms that their own licence files leave out.
REMARKS = {
    "jpeg-encoder": "This software is based in part on the work of the Independent JPEG Group.",
    "noto-sans-mono-bitmap": "Its glyphs are from Noto Sans Mono, by the Noto Project Authors, under the SIL Open Font "
    "License 1.1: https://openfontlicense.org",
}


def third_party_notices(crates: list[dict[str, Any]]) -> str:
    """Lists crates as `cargo metadata` describes them, and then each different licence text once."""
    lines = ["Tegula is compiled with Rust's standard library (MIT OR Apache-2.0) and these crates.", ""]
    users = defaultdict(list)
    for crate in sorted(crates, key=lambda crate: (crate["name"], crate["version"])):
        name = f"{crate['name']} {crate['version']}"
        lines.append(f"{name}: {crate['license']}. {crate['repository'] or ''}".rstrip())
        if crate["name"] in REMARKS:
            lines.append(f"    {REMARKS[crate['name']]}")
        for file in sorted(Path(crate["manifest_path"]).parent.iterdir()):
            if file.is_file() and file.name.upper().startswith(LICENCE_FILES):
                users[file.read_text(encoding="utf-8", errors="replace").strip()].append(name)
    for text, names in users.items():
        lines += ["", "=" * 80, f"From {', '.join(names)}:", "", text]
    return "\n".join(lines) + "\n"
