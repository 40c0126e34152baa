"""Gathers the files that every exported program gets, as a C++ table of their names and texts.

They are those of runtime/, and each header of glwitness that those reach, with its source file. So an
exported program makes its contexts and compares its images with the very code that replay uses.
"""

import argparse
import re
from pathlib import Path

RUNTIME = Path(__file__).resolve().parent / "runtime"
ROOT = RUNTIME.parents[2]
INCLUDE = re.compile(r'^#include [<"]([^">]+)[">]', re.MULTILINE)
MESSAGES = "format/trace.proto.h"
# What would need more than EGL and the standard library to build.
FORBIDDEN = re.compile(r"(fmt|api|protozero|nlohmann|gl/context|gl/api)/|xxhash|zstd")


def files_reached(start: list[Path]) -> list[Path]:
    reached = list(start)
    for file in reached:
        for name in INCLUDE.findall(file.read_text()):
            if FORBIDDEN.match(name):
                raise SystemExit(f"{file} includes {name}, but exported programs carry it, and lack that")
            header = ROOT / name
            reached += [path for path in dict.fromkeys([header, header.with_suffix(".cpp")])
                        if header.is_file() and path.is_file() and path not in reached]
    return reached[len(start):]


def gl_header(glad: str, texts: list[str]) -> str:
    """Stand in for glad's header: the system's declarations, and any constant in use that those may lack."""
    values = dict(re.findall(r"^#define (GL_\w+) (0x\w+)$", glad, re.MULTILINE))
    used = sorted(set(re.findall(r"\bGL_\w+", "".join(texts))) & values.keys())
    return ("#pragma once\n#define GL_GLEXT_PROTOTYPES\n#include <GL/gl.h>\n#include <GL/glext.h>\n"
            + "".join(f"#ifndef {name}\n#define {name} {values[name]}\n#endif\n" for name in used))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("generated", type=Path, help="the root of the generated files")
    generated = parser.parse_args().generated
    own = sorted([*RUNTIME.glob("*.h"), *RUNTIME.glob("*.cpp")])
    shared = sorted(files_reached(own))
    files = {f"runtime/{path.name}": path.read_text() for path in own}
    files |= {f"runtime/glwitness/{path.relative_to(ROOT)}": path.read_text() for path in shared}
    header = gl_header((generated / "glad/gl.h").read_text(), list(files.values()))
    files["runtime/glwitness/glad/gl.h"] = header
    files[f"runtime/glwitness/{MESSAGES}"] = (generated / MESSAGES).read_text()

    def sources(of_glwitness: bool) -> str:
        return "".join(f"\n  {name}" for name in files
                       if name.endswith(".cpp") and ("/glwitness/" in name) == of_glwitness)

    project = (RUNTIME / "project.cmake").read_text()
    files["CMakeLists.txt"] = project.replace(" @GLWITNESS_SOURCES@", sources(True)).replace(
        " @RUNTIME_SOURCES@", sources(False))
    output = generated / "export"
    (output / "glad").mkdir(parents=True, exist_ok=True)
    (output / "glad/gl.h").write_text(header)
    (output / "runtime.inc").write_text(
        "".join(f'{{"{name}", R"text({text})text"}},\n' for name, text in files.items()))
    inputs = " ".join(str(path).replace(" ", "\\ ") for path in own + shared)
    (output / "runtime.d").write_text(str(output / "runtime.inc").replace(" ", "\\ ") + f": {inputs}\n")


if __name__ == "__main__":
    main()
