"""Reads the Khronos XML registries into plain data."""

import xml.etree.ElementTree as ElementTree
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Declaration:
    """A parameter, or a command's own name with its result type."""
    name: str
    base_type: str
    pointers: int
    const: bool
    length: str
    group: str
    object_class: str


@dataclass
class Command:
    name: str
    api: str  # gl, glx or egl
    result: Declaration
    params: list[Declaration]
    alias: str
    versions: dict[str, int] = field(default_factory=dict)  # by gl, gles1, gles2: major * 10 + minor
    extensions: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Enum:
    name: str
    value: int
    groups: tuple[str, ...]
    in_core: bool


def declaration(element: ElementTree.Element) -> Declaration:
    name = element.findtext("name", "")
    before, _, after = "".join(element.itertext()).rpartition(name)
    words = before.replace("*", " ").split()
    return Declaration(
        name=name,
        base_type="_".join(word for word in words if word not in ("const", "struct")),
        pointers=before.count("*") + after.count("["),
        const="const" in words,
        length=element.get("len", ""),
        group=element.get("group", ""),
        object_class=element.get("class", ""))


def read_commands(folder: Path, api: str) -> dict[str, Command]:
    root = ElementTree.parse(folder / f"{api}.xml").getroot()
    commands = {}
    for element in root.findall("commands/command"):
        result = declaration(element.findall("proto")[0])
        params = [declaration(param) for param in element.findall("param")]
        alias = "".join(alias.attrib["name"] for alias in element.findall("alias"))
        commands[result.name] = Command(result.name, api, result, params, alias)
    for feature in root.findall("feature"):
        version = int(feature.attrib["number"].replace(".", ""))
        for required in feature.findall("require/command"):
            commands[required.attrib["name"]].versions.setdefault(feature.attrib["api"], version)
    for extension in root.findall("extensions/extension"):
        for name in sorted({required.attrib["name"] for required in extension.findall("require/command")}):
            commands[name].extensions.append(extension.attrib["name"])
    return commands


def read_enums(folder: Path) -> list[Enum]:
    """The enums of gl.xml that fit in 32 bits."""
    root = ElementTree.parse(folder / "gl.xml").getroot()
    core = {enum.attrib["name"] for enum in root.findall("feature/require/enum")}
    enums = [Enum(enum.attrib["name"], int(enum.attrib["value"], 0),
                  tuple(filter(None, enum.get("group", "").split(","))), enum.attrib["name"] in core)
             for enum in root.findall("enums/enum")]
    return [enum for enum in enums if 0 <= enum.value < 2**32]
