"""Lists, from gl.xml, each version and extension that brings in or removes each enum value."""

import sys
from importlib.resources import files
from pathlib import Path
from xml.etree import ElementTree

registry = ElementTree.fromstring((files("glad") / "files/gl.xml").read_bytes())
values = {enum.get("name"): int(enum.get("value"), 0) for enum in registry.iterfind("enums/enum")}
removed = {enum.get("name") for enum in registry.iterfind("feature/remove/enum")}
rows = set()
for feature in registry.iterfind("feature"):
    api, version = feature.get("api"), int(feature.get("number").replace(".", ""))
    for block in feature.iterfind("require"):
        for name in (enum.get("name") for enum in block.iterfind("enum")):
            in_core = block.get("profile") != "compatibility" and (name not in removed or version >= 32)
            sources = {"gl": ["compatibility"] + ["core"] * in_core, "gles1": ["es1"], "gles2": ["es"]}
            for source in sources.get(api, []):
                rows.add((values[name], source, version))
for extension in registry.iterfind("extensions/extension"):
    rows |= {(values[enum.get("name")], extension.get("name"), 0)
             for enum in extension.iterfind("require/enum")}
Path(sys.argv[1]).write_text("".join(f'{{{value:#x}, "{source}", {version}}},\n'
                                     for value, source, version in sorted(rows) if 0x100 <= value <= 0xFFFF))
