// ARB_shading_language_include: named strings, and the #include lines that bring them into a shader.
#include <algorithm>
#include <ranges>

#include "soft/context/registry.h"
#include "soft/draw/topics.h"
#include "soft/program/objects.h"

namespace glw::soft {
namespace {

constexpr std::size_t kMaxIncludedBytes = 1 << 24;
constexpr std::size_t kMaxIncludeDepth = 64;

std::string_view counted(const GLchar* text, GLint length) {
  require_value(text != nullptr);
  return length < 0 ? std::string_view(text) : std::string_view(text, length);
}

// Without "." and ".."; empty unless it is a valid absolute path.
std::string plain_path(std::string_view path) {
  const auto is_allowed = [](char c) {
    return c >= ' ' && c <= '~' && std::string_view("\"#$'<>@\\`").find(c) == std::string_view::npos;
  };
  if (!path.starts_with('/') || path.ends_with('/') || !std::ranges::all_of(path, is_allowed)) return "";
  std::string plain;
  while (!path.empty()) {
    const std::string_view step = path.substr(0, path.find('/', 1));
    path.remove_prefix(step.size());
    if (step == "/") return "";
    if (step == "/..") plain.erase(std::min(plain.rfind('/'), plain.size()));
    if (step != "/." && step != "/..") plain += step;
  }
  return plain;
}

// What a line of the form `#include "name"` or `#include <name>` names, with its opening mark.
std::optional<std::string_view> included_by(std::string_view line) {
  for (const std::string_view word : {"#", "include", ""}) {
    line.remove_prefix(std::min(line.find_first_not_of(" \t"), line.size()));
    if (!line.starts_with(word)) return std::nullopt;
    line.remove_prefix(word.size());
  }
  if (!line.starts_with('"') && !line.starts_with('<')) return std::nullopt;
  return line.substr(0, line.find(line[0] == '<' ? '>' : '"', 1));
}

// This comes before the preprocessor, so what cannot be found becomes an #error, which counts only if it is
// reached.
class Includer {
 public:
  Includer(const Context& ctx, const std::vector<std::string>& paths)
      : strings_(ctx.shared->programs.named_strings), paths_(paths) {}

  void expand(std::string_view text) {
    while (!text.empty()) {
      const std::string_view line = text.substr(0, text.find('\n'));
      text.remove_prefix(std::min(line.size() + 1, text.size()));
      const std::optional<std::string_view> name = included_by(line);
      name ? include(*name) : void(result += line);
      result += '\n';
    }
  }

  std::string result;

 private:
  [[nodiscard]] std::string find(std::string_view marked) const {
    const std::string name(marked.substr(1));
    if (name.starts_with('/')) return plain_path(name);
    std::vector<std::string> folders = paths_;
    if (marked[0] == '"' && !open_.empty())
      folders.insert(folders.begin(), open_.back().substr(0, open_.back().rfind('/')));
    for (std::string& folder : folders) {
      std::string path = plain_path(folder.append(folder.ends_with('/') ? "" : "/").append(name));
      if (strings_.contains(path)) return path;
    }
    return "";
  }

  void include(std::string_view marked) {
    const std::string path = find(marked);
    if (std::ranges::count(open_, path) != 0) return;
    if (!strings_.contains(path) || open_.size() == kMaxIncludeDepth || result.size() > kMaxIncludedBytes) {
      result += "#error cannot include " + std::string(marked.substr(1));
      return;
    }
    open_.push_back(path);
    expand(strings_.at(path));
    open_.pop_back();
  }

  const std::map<std::string, std::string>& strings_;
  const std::vector<std::string>& paths_;
  std::vector<std::string> open_;
};

std::string checked_path(const GLchar* name, GLint length) {
  std::string path = plain_path(counted(name, length));
  require_value(!path.empty());
  return path;
}

const std::string& named(Context& ctx, const GLchar* name, GLint length) {
  const auto found = ctx.shared->programs.named_strings.find(checked_path(name, length));
  require_operation(found != ctx.shared->programs.named_strings.end());
  return found->second;
}

void named_string(Context& ctx, GLenum type, GLint name_length, const GLchar* name, GLint length,
                  const GLchar* text) {
  require_value(type == GL_SHADER_INCLUDE_ARB);
  const std::string_view given = counted(text, length);
  ctx.shared->programs.named_strings[checked_path(name, name_length)] = given;
}

void delete_named_string(Context& ctx, GLint length, const GLchar* name) {
  require_operation(ctx.shared->programs.named_strings.erase(checked_path(name, length)) != 0);
}

GLboolean is_named_string(Context& ctx, GLint length, const GLchar* name) {
  return name != nullptr && ctx.shared->programs.named_strings.contains(plain_path(counted(name, length)))
             ? GL_TRUE
             : GL_FALSE;
}

void get_named_string(Context& ctx, GLint name_length, const GLchar* name, GLsizei capacity, GLint* length,
                      GLchar* out) {
  return_string(named(ctx, name, name_length), capacity, length, out);
}

void get_parameter(Context& ctx, GLint length, const GLchar* name, GLenum parameter, GLint* out) {
  const std::string& text = named(ctx, name, length);
  require_enum(parameter, {GL_NAMED_STRING_LENGTH_ARB, GL_NAMED_STRING_TYPE_ARB});
  Values(parameter == GL_NAMED_STRING_TYPE_ARB ? GL_SHADER_INCLUDE_ARB : text.size() + 1).store(out);
}

void compile_including(Context& ctx, GLuint shader, GLsizei count, const GLchar* const* paths,
                       const GLint* lengths) {
  require_value(count == 0 || (count > 0 && paths != nullptr));
  std::vector<std::string> folders;
  for (GLsizei i = 0; i < count; ++i) {
    const std::string& folder = folders.emplace_back(counted(paths[i], lengths != nullptr ? lengths[i] : -1));
    require_value(folder == "/" || (!folder.empty() && !plain_path(folder + "/name").empty()));
  }
  require_operation(ctx.shared->programs.shaders.find(shader) != nullptr);
  compile_with_paths(ctx, shader, folders);
}

}  // namespace

std::string with_includes(const Context& ctx, const std::string& text,
                          const std::vector<std::string>& paths) {
  if (text.find("GL_ARB_shading_language_include") == std::string::npos) return text;
  Includer includer(ctx, paths);
  includer.expand(text);
  return includer.result;
}

void register_includes(Registry& registry) {
  constexpr Traits kTraits = kDesktop | kKeepsDrawState;
  GLW_COMMAND(NamedStringARB, named_string, kTraits);
  GLW_COMMAND(DeleteNamedStringARB, delete_named_string, kTraits);
  GLW_COMMAND(IsNamedStringARB, is_named_string, kTraits);
  GLW_COMMAND(GetNamedStringARB, get_named_string, kTraits);
  GLW_COMMAND(GetNamedStringivARB, get_parameter, kTraits);
  GLW_COMMAND(CompileShaderIncludeARB, compile_including, kTraits);
}

}  // namespace glw::soft
