#include "analysis/shaders.h"
#include <fcntl.h>
#include <fmt/core.h>
#include <glad/gl.h>
#include <filesystem>
#include <map>
#include <set>
#include "format/hash.h"
#include "format/shader_text.h"
#include "replay/driver/selection.h"
#include "replay/worker/cache.h"

namespace glw::replay {
namespace {

constexpr std::uint64_t kLargestShader = 16 << 20;

// Those that glslang and editors know.
const char* extension_for(GLenum type) {
  switch (type) {
    case GL_VERTEX_SHADER: return "vert";
    case GL_TESS_CONTROL_SHADER: return "tesc";
    case GL_TESS_EVALUATION_SHADER: return "tese";
    case GL_GEOMETRY_SHADER: return "geom";
    case GL_FRAGMENT_SHADER: return "frag";
    case GL_COMPUTE_SHADER: return "comp";
    case GL_VERTEX_PROGRAM_ARB: return "vp";
    case GL_FRAGMENT_PROGRAM_ARB: return "fp";
    default: return "glsl";
  }
}

}  // namespace

std::vector<ShaderFile> shaders_of(const format::Trace& trace) {
  std::vector<ShaderFile> files;
  std::set<std::uint64_t> known;
  std::map<GLuint, GLenum> types;
  const auto add = [&](const format::Call& call, GLenum type, std::string text) {
    const std::uint64_t hash = format::hash(text);
    if (known.insert(hash).second)
      files.push_back(
          {fmt::format("{:06}-{:016x}.{}", call.number, hash, extension_for(type)), std::move(text)});
  };
  try {
    format::Cursor cursor(trace);
    while (const format::Call* call = cursor.next()) {
      const gl::Command* command = call->function->command;
      if (command == nullptr) continue;
      const auto first = static_cast<GLuint>(call->words[0]);
      if (command->is(gl::CommandId::glCreateShader)) types[static_cast<GLuint>(call->result)] = first;
      if (command->has(gl::trait::kHasSource)) {
        add(*call,
            command->is(gl::CommandId::glShaderSource) ? types[first]
                                                       : call->arguments().name(gl::Key::kTarget, first),
            format::shader_text(cursor, *call));
      }
      if (command->hook != gl::Hook::kProgramBinary) continue;
      const pb::Recipe recipe = cursor.notes().program.value_or(pb::Program{}).recipe.value_or(pb::Recipe{});
      for (const pb::Shader& shader : recipe.shaders) add(*call, shader.type, shader.source);
    }
  } catch (const format::Error&) {
    if (trace.ending() != format::Ending::kDamaged) throw;
  }
  return files;
}

pb::Settings settings_with(std::vector<pb::ShaderEdit> edits) {
  return {.cache = edits.empty() ? users_cache() : std::nullopt, .shader_edits = std::move(edits)};
}

std::vector<pb::ShaderEdit> read_shader_edits(const format::Trace& trace, const std::string& folder) {
  std::vector<pb::ShaderEdit> edits;
  bool has_any = false;
  for (const ShaderFile& original : shaders_of(trace)) {
    const std::string path = std::filesystem::path(folder) / original.name;
    if (std::error_code absent; !std::filesystem::exists(path, absent)) continue;
    has_any = true;
    const format::File file = format::File::open(path, O_RDONLY);
    if (file.size() > kLargestShader)
      throw UsageError(path + " is over 16 MB, which is too large for a shader");
    std::string text = file.read(0, file.size());
    // Some editors add a byte order mark, which GLSL does not allow.
    if (text != original.text && text.starts_with("\xef\xbb\xbf")) text.erase(0, 3);
    if (text.find('\0') != std::string::npos) throw UsageError(path + " has a zero byte; save it as UTF-8");
    if (text != original.text) edits.push_back({format::hash(original.text), path, std::move(text)});
  }
  if (!has_any)
    throw UsageError(fmt::format(
        "{} has none of this trace's shaders; glwitness shaders writes them, and they must keep their names",
        folder));
  return edits;
}

}  // namespace glw::replay
