"""Turn the JavaScript modules and style sheets in page/ into the C++ source that page.h declares.

A report must open from one file, where modules cannot import each other. So each module becomes a function
that returns its exports, after those that it imports. Only `import { a, b } from "./file.js";` and `export`
before a declaration are understood.
"""

import base64
import hashlib
import re
import sys
from pathlib import Path

PAGE = Path(__file__).resolve().parent / "page"
IMPORT = re.compile(r'^import (\{[^}]*\}) from "([^"]+)";$', re.MULTILINE)
EXPORT = re.compile(r"^export (?=(?:async function|function|class|const) (\w+))", re.MULTILINE)
MISPLACED = re.compile(r"^(import|export)\b.*|</script|<!--", re.MULTILINE | re.IGNORECASE)
SHARED_STYLES = ["base.css", "viewer.css", "verdict.css"]


def add_module(path: Path, modules: dict[Path, str]) -> str:
    """Add a module, after all that it needs, and give the expression for its exports."""
    slot = f'modules["{path.relative_to(PAGE)}"]'
    if path in modules:
        return slot

    def bind(match: re.Match[str]) -> str:
        return f"const {match[1]} = {add_module((path.parent / match[2]).resolve(), modules)};"

    text = IMPORT.sub(bind, path.read_text(encoding="utf-8"))
    exports = ", ".join(EXPORT.findall(text))
    text = EXPORT.sub("", text)
    if misplaced := MISPLACED.search(text):
        sys.exit(f"{path}: cannot bundle {misplaced[0]!r}")
    modules[path] = f"{slot} = (() => {{\n{text}return {{ {exports} }};\n}})();\n"
    return slot


def digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def page(name: str, entry: str, styles: list[str], may_fetch: str) -> str:
    modules: dict[Path, str] = {}
    add_module(PAGE / entry, modules)
    script = "const modules = {};\n" + "".join(modules.values())
    style = "".join((PAGE / "style" / sheet).read_text(encoding="utf-8") for sheet in styles)
    # Only this very script runs, and it may not parse a string as markup.
    policy = (
        f"default-src 'none'; script-src {digest(script)}; style-src {digest(style)}; "
        f"img-src data: {may_fetch}; connect-src {may_fetch or 'data:'}; base-uri 'none'; "
        "require-trusted-types-for 'script'"
    )
    before = (
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        '<meta name="viewport" content="width=device-width">\n<link rel="icon" href="data:,">\n'
        f"<title>glwitness</title>\n<style>{style}</style>\n"
        "<body>\n<noscript>This page needs JavaScript.</noscript>\n"
        '<script type="application/json" id="data">'
    )
    after = f'</script>\n<script type="module">{script}</script>\n</html>\n'
    return f'const Page {name}{{R"page({before})page", R"page({after})page"}};\n'


def main() -> None:
    Path(sys.argv[1]).write_text(
        '#include "inspector/web/page.h"\n\nnamespace glw::inspector {\n'
        + page("kReportPage", "report.js", SHARED_STYLES, "")
        + page("kInspectPage", "inspect.js", [*SHARED_STYLES, "inspect.css", "draw.css"], "'self'")
        + "}\n",
        encoding="utf-8",
    )


if __name__ == "__main__":
    main()
