"""Writes the API tables and the capture wrappers from the Khronos registries and the annotations."""

import argparse
import sys
from pathlib import Path

import emit
import model
import registry


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("registries", type=Path, help="the folder of gl.xml, glx.xml and egl.xml")
    parser.add_argument("annotations", type=Path)
    parser.add_argument("output", type=Path)
    args = parser.parse_args()
    notes = model.Annotations(args.annotations)
    try:
        commands = model.load(args.registries, notes)
    except model.AnnotationError as error:
        sys.exit(f"{args.annotations}: {error}")
    for warning in notes.warnings:
        print(f"{args.annotations}: warning: {warning}", file=sys.stderr)
    enums = registry.read_enums(args.registries)
    args.output.mkdir(parents=True, exist_ok=True)
    for name, text in {"names.h": emit.names_header(commands),
                       "commands.cpp": emit.command_table(commands, enums),
                       "enums.cpp": emit.enum_table(enums),
                       "wrappers.cpp": emit.wrappers(commands),
                       "counts.md": emit.counts(commands)}.items():
        path = args.output / name
        if not path.exists() or path.read_text() != text:  # an untouched file is not compiled again
            path.write_text(text)


if __name__ == "__main__":
    main()
