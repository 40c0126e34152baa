"""Turns the described commands into C++ tables and thin wrappers."""

from collections.abc import Iterable

import registry
from model import Command, Param, Setting

C_TYPES = {"b": "std::int8_t", "B": "std::uint8_t", "h": "std::int16_t", "H": "std::uint16_t",
           "i": "std::int32_t", "I": "std::uint32_t", "q": "std::int64_t", "Q": "std::uint64_t",
           "l": "long", "L": "unsigned long", "f": "float", "d": "double", "p": "const void*", "v": "void"}


def constant(name: str) -> str:
    return "k" + "".join(word[:1].upper() + word[1:] for word in name.split("_"))


def array(declaration: str, rows: Iterable[str]) -> str:
    return f"{declaration}[] = {{\n" + "".join(f"  {row},\n" for row in rows) + "};\n"


def group_names(enums: list[registry.Enum]) -> list[str]:
    return [""] + sorted({group for enum in enums for group in enum.groups})


def names_header(commands: list[Command]) -> str:
    keys = sorted({constant(param.key) for command in commands
                   for param in [command.result, *command.params]})
    return ("#pragma once\n#include <cstddef>\n#include <cstdint>\nnamespace glw::gl {\n"
            f"inline constexpr std::size_t kCommandCount = {len(commands)};\n"
            f"enum class Key : std::uint16_t {{ {', '.join(keys)} }};\n"
            f"enum class CommandId : std::uint16_t {{ {', '.join(command.name for command in commands)} }};\n"
            "}\n")


def param_row(param: Param, groups: dict[str, int]) -> str:
    operands = ", ".join(map(str, (param.operands + (-1,) * 5)[:5]))
    return (f"{{\"{param.name}\", Key::{constant(param.key)}, {groups.get(param.group, 0)}, '{param.code}', "
            f"Display::{constant(param.display)}, ObjectKind::{constant(param.object_kind)}, "
            f"Role::{constant(param.role)}, Binding::{constant(param.binding)}, "
            f"SizeRule::{constant(param.rule)}, {param.factor}, {{{operands}}}, "
            f"{str(param.optional).lower()}, {str(param.address_sized).lower()}}}")


def setting_row(setting: Setting | None) -> str:
    if setting is None:
        return "{}"
    reads = " | ".join(f"state_kind::{constant(kind)}" for kind in setting.reads) or "0"
    return f"{{{setting.piece}, state_kind::{constant(setting.kind)}, {reads}, {setting.key_params}}}"


def command_table(commands: list[Command], enums: list[registry.Enum]) -> str:
    groups = {name: index for index, name in enumerate(group_names(enums))}
    params: list[str] = []
    starts: dict[tuple[str, ...], int] = {}
    rows = []
    for command in commands:
        own = tuple(param_row(param, groups) for param in [command.result, *command.params])
        if own not in starts:
            starts[own] = len(params)
            params += own
        source = command.source
        traits = " | ".join([f"trait::{constant(trait)}" for trait in command.traits]
                            + ["trait::kPlain"] * command.is_plain) or "0"
        versions = ", ".join(str(source.versions.get(api, 0)) for api in ("gl", "gles1", "gles2"))
        slot = f"offsetof(GladGLContext, {command.name[2:]})" if source.api == "gl" else "0"
        rows.append(f"{{\"{command.name}\", \"{' '.join(source.extensions)}\", kParams + {starts[own]}, "
                    f"invoke_{command.native_signature}, CommandId::{command.name}, "
                    f"CommandId::{command.canonical}, {slot}, {traits}, {len(command.params)}, "
                    f"Family::{constant(source.api)}, "
                    f"Support::{constant(command.support)}, Hook::{constant(command.hook)}, {versions}, "
                    f"Work::{constant(command.work)}, Change::{constant(command.change)}, "
                    f"ArrayKind::{constant(command.array)}, {setting_row(command.setting)}}}")
    invokers = "".join(
        f"constexpr Invoker invoke_{signature} = invoke<{', '.join(C_TYPES[code] for code in signature)}>;\n"
        for signature in sorted({command.native_signature for command in commands}))
    return ('#include <glad/gl.h>\n#include "gl/api/command.h"\n#include "gl/api/words.h"\n'
            "namespace glw::gl {\n" + invokers + array("constexpr Param kParams", params)
            + array("constinit const Command kCommands", rows) + "}\n")


def enum_table(enums: list[registry.Enum]) -> str:
    groups = {name: index for index, name in enumerate(group_names(enums))}
    ranked = sorted(enumerate(enums), key=lambda pair: (not pair[1].in_core, pair[0]))
    best: dict[tuple[int, int], str] = {}
    for _, enum in ranked:
        for group in ("", *enum.groups):
            best.setdefault((groups[group], enum.value), enum.name)
    rows = [f'{{{group}, {value}u, "{name}"}}' for (group, value), name in sorted(best.items())]
    return ('#include "gl/api/enum_names.h"\nnamespace glw::gl {\n' + array("constexpr EnumName kRows", rows)
            + "std::span<const EnumName> enum_names() { return kRows; }\n}\n")


def wrapper(command: Command) -> str:
    """The id goes last, so that a wrapper is little more than a jump to the code of its signature."""
    result = C_TYPES[command.native_signature[0]]
    params = ", ".join(f"{C_TYPES[code]} a{index}" for index, code in enumerate(command.native_signature[1:]))
    arguments = "".join(f"a{index}, " for index in range(len(command.params)))
    types = [C_TYPES[code] for code in command.native_signature[1:]]
    if command.is_plain and command.change == "none":
        types = [f"Inline<{param.inline_bytes}>" if param.is_pointer else name
                 for param, name in zip(command.params, types)]
        target = f"Plain<{', '.join([str('attribute' in command.traits).lower(), *types])}>"
    else:
        target = f"{'Short' if command.may_be_short else 'General'}<{', '.join([result, *types])}>"
    return (f"GLW_EXPORT {result} {command.name}({params}) "
            f"{{ return {target}::call({arguments}CommandId::{command.name}); }}\n")


def wrappers(commands: list[Command]) -> str:
    return ('#include "capture/wrapper.h"\nusing namespace glw::capture;\nusing glw::gl::CommandId;\n'
            + "".join(map(wrapper, commands))
            + array("void* const glw::capture::kWrappers",
                    (f"reinterpret_cast<void*>({command.name})" for command in commands)))


def counts(commands: list[Command]) -> str:
    """The table in docs/capture.md."""
    kinds = ("generated", "hand_written", "unsupported")
    lines = ["| Registry | Commands | Generated | With hand-written code | Unsupported |", "| --- " * 5 + "|"]
    for api in ("gl", "glx", "egl"):
        classes = [command.support for command in commands if command.source.api == api]
        cells = [f"`{api}.xml`", len(classes), *map(classes.count, kinds)]
        lines.append("| " + " | ".join(map(str, cells)) + " |")
    return "\n".join(lines) + "\n"
