"""Joins the registries with annotations.toml into a full description of each command."""

import re
import tomllib
from dataclasses import dataclass, field, replace
from pathlib import Path

import registry

LARGEST_INLINE_ARRAY = 128
# Traits that ask nothing of capture.
HARMLESS_TRAITS = {"attribute", "hint", "compiled", "on_textures", "on_shaders", "has_source", "tidies",
                   "immediate"}
# The registry's classes of objects that gl::ObjectKind has too.
OBJECT_CLASSES = {"texture", "buffer", "renderbuffer", "sampler", "program", "sync", "framebuffer",
                  "vertex_array", "query", "transform_feedback", "program_pipeline"}
CODE_SIZES = {"b": 1, "B": 1, "h": 2, "H": 2, "i": 4, "I": 4, "q": 8, "Q": 8, "f": 4, "d": 8, "p": 8, "v": 1}


class AnnotationError(Exception):
    pass


class UnknownType(Exception):
    """A newer registry passes a value whose size we do not know."""


class UnknownMemory(Exception):
    """A newer registry has a pointer to an amount of memory that we do not know."""


@dataclass(frozen=True)
class Param:
    name: str
    key: str  # the name by which hand-written code finds it, the same in all aliases
    code: str  # machine type of the value, or of a pointer's elements
    is_pointer: bool
    display: str
    group: str
    object_kind: str = "none"
    role: str = "value"
    binding: str = "none"
    rule: str = "none"
    operands: tuple[int, ...] = ()
    factor: int = 1
    optional: bool = False
    address_sized: bool = False  # the value, or each element, is as wide as an address

    @property
    def machine_code(self) -> str:
        return "p" if self.is_pointer else self.code

    @property
    def native_code(self) -> str:
        """The same, but with `l` and `L` for the integers that are narrower in a 32-bit program."""
        return {"q": "l", "Q": "L"}.get(self.machine_code, "p") if self.address_sized else self.machine_code

    @property
    def inline_bytes(self) -> int:
        """The size of a small constant array that is copied like a value; 0 for anything else."""
        size = self.factor * CODE_SIZES[self.code]
        is_constant = (self.role, self.rule, self.binding) == ("input", "constant", "none")
        return size if is_constant and size <= LARGEST_INLINE_ARRAY else 0


@dataclass(frozen=True)
class Setting:
    piece: int
    key_params: int
    kind: str
    reads: tuple[str, ...]


@dataclass
class Command:
    source: registry.Command
    canonical: str
    result: Param
    params: list[Param]
    support: str = "unsupported"
    hook: str = "none"
    work: str = "none"
    change: str = "none"
    array: str = "none"
    setting: Setting | None = None
    traits: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.source.name

    @property
    def signature(self) -> str:
        return self.result.machine_code + "".join(param.machine_code for param in self.params)

    @property
    def native_signature(self) -> str:
        return self.result.native_code + "".join(param.native_code for param in self.params)

    @property
    def is_plain(self) -> bool:
        """Whether capture need do no more than copy the arguments."""
        return (self.support == "generated" and self.signature[0] == "v"
                and set(self.traits) <= HARMLESS_TRAITS
                and all(param.role == "value" or param.inline_bytes for param in self.params))

    @property
    def may_be_short(self) -> bool:
        """Whether capture may find that one record, written before the driver runs, is enough."""
        return (self.support != "unsupported" and self.source.api == "gl"
                and not {"query", "creates", "deletes"} & set(self.traits)
                and all(param.role in ("value", "input", "array") and param.binding != "unpack"
                        and not (param.role == "input" and param.address_sized) for param in self.params))


class Annotations:
    def __init__(self, path: Path) -> None:
        self.data = tomllib.loads(path.read_text())
        self.codes = {name: code for code, names in self.data["types"].items() for name in names.split()}
        self.patterns: dict[str, re.Pattern[str]] = {}
        self.used: set[str] = set()
        self.warnings: list[str] = []

    def matches(self, patterns: str, text: str) -> bool:
        if patterns not in self.patterns:
            self.patterns[patterns] = re.compile("|".join(patterns.split()))
        found = self.patterns[patterns].fullmatch(text) is not None
        if found:
            self.used.add(patterns)
        return found

    def keys_matching(self, section: str, text: str) -> list[str]:
        return [key for key, patterns in self.data[section].items() if self.matches(patterns, text)]

    def first(self, section: str, text: str, otherwise: str) -> str:
        return (self.keys_matching(section, text) + [otherwise])[0]


def describe_value(declared: registry.Declaration, path: str, notes: Annotations) -> Param:
    code = notes.codes.get(declared.base_type)
    if code is None and not declared.pointers:
        raise UnknownType(f"{path}: the type {declared.base_type} is not in [types]")
    object_class = declared.object_class.replace(" ", "_")
    return Param(
        name=declared.name,
        key=notes.first("keys", path, declared.name),
        code=(code or "v") if declared.pointers < 2 else "p",
        is_pointer=declared.pointers > 0,
        display=notes.first("display", declared.base_type, "number"),
        group=declared.group,
        object_kind=notes.first("objects", path, object_class if object_class in OBJECT_CLASSES else "none"),
        address_sized=(declared.pointers > 1 or code == "p"
                       or declared.base_type in notes.data["address_sized"]["types"].split()))


def memory_from_registry(declared: registry.Declaration, is_query: bool) -> str:
    """The annotation that the registry's own `len` amounts to; empty if it does not say enough."""
    role = "input" if declared.const else "output"
    if declared.length.isdigit():
        return f"{role} constant*{declared.length}"
    if declared.const and declared.pointers == 1 and declared.base_type.startswith("GLchar"):
        return "" if declared.length.isidentifier() else "string none(length)"
    if counted := re.fullmatch(r"(\w+)(\*\d+)?", declared.length):
        return f"{role} count({counted[1]}){counted[2] or ''}"
    return "output unbounded" if role == "output" and is_query and declared.base_type != "void" else ""


def with_memory(param: Param, annotation: str, keys: list[str]) -> Param:
    parts = re.fullmatch(r"(\w+)(?: (\w+)(?:\(([\w,]*)\))?(?:\*(\d+))?)?(?: @(\w+))?", annotation)
    if not parts:
        raise AnnotationError(f"cannot parse the memory annotation '{annotation}'")
    role, rule, operands, factor, binding = parts.groups()
    if role == "value":  # a handle, declared as a pointer
        return replace(param, code="Q", is_pointer=False, display="handle", address_sized=True)
    indices = tuple(keys.index(key) if key in keys else -1 for key in (operands or "").split(",") if key)
    return replace(param, role=role, rule=rule or "none", operands=indices, factor=int(factor or 1),
                   binding=binding or "none")


def setting_of(name: str, notes: Annotations) -> Setting | None:
    if not notes.keys_matching("settings", name):
        return None
    pieces = [(key, pattern) for key, patterns in notes.data["settings"].items()
              for pattern in patterns.split()]
    index, key = next((index, key) for index, (key, pattern) in enumerate(pieces)
                      if notes.matches(pattern, name))
    parts = re.fullmatch(r"(\w+)\((\d)\)([ \w]*)", key)
    if not parts:
        raise AnnotationError(f"cannot parse the setting '{key}'")
    return Setting(piece=index + 1, key_params=int(parts[2]), kind=parts[1], reads=tuple(parts[3].split()))


def describe(source: registry.Command, supported: bool, notes: Annotations) -> Command:
    name = source.name
    params = [describe_value(param, f"{name}.{param.name}", notes) for param in source.params]
    result = describe_value(source.result, f"{name}.result", notes)
    command = Command(source, name, replace(result, name="result", key="result"), params)
    if result.machine_code == "p":
        command.result = replace(command.result, role="opaque")
    if supported:
        command.hook = notes.first("hooks", name, "none")
        command.work = notes.first("work", name, "none")
        command.change = notes.first("changes", name, "none")
        command.array = notes.first("arrays", name, "none")
        command.setting = setting_of(name, notes)
        command.traits = notes.keys_matching("traits", name) if source.api == "gl" else []
        command.support = "generated" if command.hook == "none" else "hand_written"
    keys = [param.key for param in params]
    for index, declared in enumerate(source.params):
        if params[index].machine_code != "p":
            continue
        annotation = "opaque"
        if supported and source.api == "gl" and declared.pointers:
            annotation = notes.first("memory", f"{name}.{declared.name}", "")
            if not annotation:
                length = re.sub(r"[A-Za-z]\w*", lambda word: next(
                    (param.key for param in params if param.name == word[0]), word[0]), declared.length)
                annotation = memory_from_registry(replace(declared, length=length), "query" in command.traits)
        if not annotation:
            raise UnknownMemory(f"{name}.{declared.name}: say in [memory] how much it points to")
        optional = bool(notes.keys_matching("pointers", f"{name}.{keys[index]}"))
        params[index] = with_memory(replace(params[index], optional=optional), annotation, keys)
        if params[index].rule == "count" and params[index].operands[0] < 0:
            raise UnknownMemory(f"{name}.{declared.name}: its count is not one of the parameters")
    return command


def inherit(alias: Command, canonical: Command) -> Command:
    """An alias keeps its own parameter names and machine types, and takes all the rest."""
    params = [replace(theirs, name=ours.name, code=theirs.code if ours.is_pointer else ours.code,
                      address_sized=theirs.address_sized if ours.is_pointer else ours.address_sized)
              for ours, theirs in zip(alias.params, canonical.params)]
    return replace(canonical, source=alias.source, params=params)


def canonical_name(source: registry.Command, sources: dict[str, registry.Command], notes: Annotations) -> str:
    target = source.alias
    if not target and notes.matches(notes.data["commands"]["same_without_suffix"], source.name):
        target = re.sub(r"(ARB|EXT|OES|KHR|APPLE|SGIX)$", "", source.name)
    if target not in sources or target == source.name or len(sources[target].params) != len(source.params):
        return source.name
    return canonical_name(sources[target], sources, notes)


def is_supported(family: list[registry.Command], notes: Annotations) -> bool:
    """Classes a command together with its aliases."""
    listed = notes.data["commands"]
    for source in family:
        if source.api != "gl" or set(source.versions) - {"glsc2"}:
            return True
        if any(notes.matches(listed["supported_extensions"], name[3:]) for name in source.extensions):
            return True
    extensions = [name[3:] for source in family for name in source.extensions]
    if not all(notes.matches(listed["unsupported_extensions"], name) for name in extensions):
        notes.warnings.append(f"{family[0].name} ({', '.join(extensions)}) is not classed in [commands], "
                              "so it is unsupported")
    return False


def describe_family(head: registry.Command, family: list[registry.Command],
                    notes: Annotations) -> list[Command]:
    """A command and its aliases. What a newer registry brings must not stop the build."""
    try:
        try:
            canonical = describe(head, is_supported(family, notes), notes)
        except UnknownMemory as error:
            notes.warnings.append(f"{error}; until then it is unsupported")
            canonical = describe(head, False, notes)
        return [inherit(describe(source, False, notes), canonical) for source in family]
    except UnknownType as error:
        notes.warnings.append(f"{error}, so its calls are recorded by name alone")
        return []


def load(registries: Path, notes: Annotations) -> list[Command]:
    """Every command of GL, GLX and EGL, sorted by name."""
    sources: dict[str, registry.Command] = {}
    for api in ("gl", "glx", "egl"):
        sources |= registry.read_commands(registries, api)
    families: dict[str, list[registry.Command]] = {}
    for source in sources.values():
        families.setdefault(canonical_name(source, sources, notes), []).append(source)
    commands = [command for name, family in families.items()
                for command in describe_family(sources[name], family, notes)]
    for section in ("keys", "objects", "memory", "traits", "hooks", "work", "changes", "arrays", "settings"):
        if unused := [key for key, patterns in notes.data[section].items() if patterns not in notes.used]:
            notes.warnings.append(f"[{section}] {unused[0]} matches nothing")
    return sorted(commands, key=lambda command: command.name)
