"""Turns a compiled .proto into plain C++ structs, which format/wire.h encodes and decodes.

The capture library must not bring libprotobuf into the traced program, so protoc's own C++ is not used.
"""

import argparse
from pathlib import Path
from typing import Any

from google.protobuf import descriptor_pb2  # type: ignore[import]

Field = descriptor_pb2.FieldDescriptorProto
SCALARS = {Field.TYPE_UINT32: "std::uint32_t", Field.TYPE_UINT64: "std::uint64_t",
           Field.TYPE_SINT32: "std::int32_t", Field.TYPE_SINT64: "std::int64_t", Field.TYPE_BOOL: "bool",
           Field.TYPE_FLOAT: "float", Field.TYPE_DOUBLE: "double",
           Field.TYPE_STRING: "std::string", Field.TYPE_BYTES: "std::string"}


def member_type(field: Any) -> str:
    name = field.type_name.replace(".", "::") or SCALARS[field.type]
    if field.label == Field.LABEL_REPEATED:
        return f"std::vector<{name}>"
    return f"std::optional<{name}>" if field.type == Field.TYPE_MESSAGE else name


def enum(declared: Any) -> str:
    prefix = declared.name.upper() + "_"
    values = ", ".join(f"k{value.name.removeprefix(prefix).title().replace('_', '')} = {value.number}"
                       for value in declared.value)
    return f"enum class {declared.name} : std::uint32_t {{ {values} }};\n"


def struct(message: Any) -> str:
    members = "".join(f"  {member_type(field)} {field.name}{{}};\n" for field in message.field)
    visits = " ".join(f"visit({field.number}, self.{field.name});" for field in message.field)
    return (f"struct {message.name} {{\n" + "".join(map(enum, message.enum_type)) + members
            + f"  bool operator==(const {message.name}&) const = default;\n"
            + "  template <typename Self, typename Visit>\n"
            + f"  static void fields(Self& self, Visit visit) {{ {visits} }}\n}};\n"
            + f"void encode(const {message.name}& message, std::string& out);\n"
            + f"[[nodiscard]] bool decode(std::string_view bytes, {message.name}& message);\n")


def definitions(message: Any) -> str:
    name = message.name
    return (f"void encode(const {name}& m, std::string& out) {{ glw::format::wire::encode(m, out); }}\n"
            f"bool decode(std::string_view in, {name}& m) {{ return glw::format::wire::decode(in, m); }}\n")


def in_dependency_order(messages: list[Any]) -> list[Any]:
    by_name = {message.name: message for message in messages}
    ordered: dict[str, Any] = {}

    def add(name: str) -> None:
        if name in by_name and name not in ordered:
            for field in by_name[name].field:
                if field.type == Field.TYPE_MESSAGE:
                    add(field.type_name.rpartition(".")[2])
            ordered[name] = by_name[name]

    for name in by_name:
        add(name)
    return list(ordered.values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("descriptors", type=Path, help="from protoc --descriptor_set_out")
    parser.add_argument("output", type=Path, help="the root of the generated files")
    args = parser.parse_args()
    file = descriptor_pb2.FileDescriptorSet.FromString(args.descriptors.read_bytes()).file[0]
    namespace = file.package.replace(".", "::")
    messages = in_dependency_order(list(file.message_type))
    includes = ["cstdint", "optional", "string", "string_view", "vector",
                *(name + ".h" for name in file.dependency)]
    declarations = "".join(map(enum, file.enum_type)) + "".join(map(struct, messages))
    (args.output / (file.name + ".h")).write_text(
        "#pragma once\n" + "".join(f"#include <{name}>\n" for name in includes)
        + f"namespace {namespace} {{\n{declarations}}}\n")
    (args.output / (file.name + ".cpp")).write_text(
        f'#include <{file.name}.h>\n#include "format/wire.h"\n'
        f"namespace {namespace} {{\n{''.join(map(definitions, messages))}}}\n")


if __name__ == "__main__":
    main()
