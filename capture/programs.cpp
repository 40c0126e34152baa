// What the linker chose, and program binaries, which mean nothing to another driver.
#include "evidence/programs.h"

#include <algorithm>
#include <cctype>

#include "capture/topics.h"
#include "format/hash.h"
#include "gl/api/words.h"

namespace glw::capture {
namespace {

using gl::Key;

// How the binaries that this process has fetched were made, by their hash.
struct KnownBinaries {
  std::mutex mutex;
  std::map<std::uint64_t, pb::Recipe> recipes;
};

KnownBinaries& known_binaries() {
  static auto* const known = new KnownBinaries;  // calls may come after static destructors have run
  return *known;
}

std::uint64_t hash_of_binary(Call& call, GLsizei length) {
  return format::hash(
      call.thread.memory.prefix(call.arguments.pointer<const void>(Key::kBinary), std::max(length, 0)));
}

std::optional<pb::Recipe> recipe_of_binary(Call& call) {
  const std::lock_guard lock(known_binaries().mutex);
  const auto found =
      known_binaries().recipes.find(hash_of_binary(call, call.arguments.integer(Key::kLength)));
  return found != known_binaries().recipes.end() ? std::optional(found->second) : std::nullopt;
}

// Whether GLSL has a storage block that is not `readonly`, an atomic counter or an image. It errs towards
// yes.
bool may_store(std::string_view source) {
  const auto is_in_word = [&](std::size_t at) {
    return at < source.size() &&
           (std::isalnum(static_cast<unsigned char>(source[at])) != 0 || source[at] == '_');
  };
  constexpr std::string_view kBuffer = "buffer";
  for (std::size_t at = source.find(kBuffer); at != std::string_view::npos;
       at = source.find(kBuffer, at + 1)) {
    if (is_in_word(at - 1) || is_in_word(at + kBuffer.size())) continue;
    const std::size_t start = source.find_last_of(";}\n", at) + 1;
    const std::string_view line = source.substr(start, source.find_first_of("{;\n", at) - start);
    const bool is_comment = line.substr(0, at - start).find("//") != std::string_view::npos;
    if (!is_comment && line.find("readonly") == std::string_view::npos) return true;
  }
  return std::ranges::any_of(std::array{"atomic_uint", "imageStore", "imageAtomic", "##", "#include"},
                             [&](const char* word) { return source.find(word) != std::string_view::npos; });
}

void remember(Call& call, GLuint program, pb::Recipe recipe) {
  if (state::Program* linked = call.state().programs.find(program)) {
    // SPIR-V, and a binary from elsewhere, have no source.
    linked->may_store =
        recipe.shaders.empty() || std::ranges::any_of(recipe.shaders, [](const pb::Shader& shader) {
          return shader.source.empty() || may_store(shader.source);
        });
  }
  const std::lock_guard lock(call.context->group->mutex);
  call.context->group->recipes[program] = std::move(recipe);
}

}  // namespace

void after_link(Call& call) {
  const gl::Context& context = *call.askable();
  const GLuint program = call.arguments.name(Key::kProgram, static_cast<GLuint>(call.result));
  call.notes().program = evidence::describe_program(context, program);
  if (!call.notes().program->linked) return;
  pb::Recipe recipe = evidence::describe_recipe(context, program);
  if (call.arguments.has(Key::kStrings) && call.memory_is_whole) {
    recipe.shaders = {{call.arguments.name(Key::kType)}};
    for (GLsizei index = 0; index < call.arguments.integer(Key::kCount); ++index) {
      recipe.shaders[0].source += call.arguments.pointer<const char* const>(Key::kStrings)[index];
    }
  }
  remember(call, program, std::move(recipe));
}

void after_get_program_binary(Call& call) {
  const GLuint program = call.arguments.name(Key::kProgram);
  Group& group = *call.context->group;
  const std::scoped_lock lock(group.mutex, known_binaries().mutex);
  const auto recipe = group.recipes.find(program);
  if (recipe == group.recipes.end() || recipe->second.shaders.empty() ||
      call.askable()->gl.IsProgram(program) == 0)
    return;
  GLint length = 0;
  call.askable()->gl.GetProgramiv(program, GL_PROGRAM_BINARY_LENGTH, &length);
  if (length > call.arguments.integer(Key::kBufSize)) return;
  known_binaries().recipes[hash_of_binary(call, length)] = recipe->second;
}

// A binary from an earlier run has no source in the trace. GL lets a driver refuse any binary, and programs
// then compile their shaders, so it is replaced with one that the driver will refuse.
void before_program_binary(Call& call) {
  static constexpr std::array<char, 64> kNoBinary{};
  if (call.recording.options.keep_program_binaries || call.arguments.integer(Key::kLength) <= 0 ||
      recipe_of_binary(call))
    return;
  call.words[call.command.index_of(Key::kBinary)] = gl::to_word(kNoBinary.data());
  call.words[call.command.index_of(Key::kLength)] = kNoBinary.size();
}

void after_program_binary(Call& call) {
  const GLuint program = call.arguments.name(Key::kProgram);
  pb::Program& described = call.notes().program.emplace(evidence::describe_program(*call.askable(), program));
  if (!described.linked) return;
  described.recipe = recipe_of_binary(call);
  remember(call, program, described.recipe.value_or(pb::Recipe{}));
}

}  // namespace glw::capture
