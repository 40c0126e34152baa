#include "soft/glsl/source.h"

#include <algorithm>
#include <charconv>
#include <set>
#include <utility>
#include <vector>

namespace glw::soft::glsl {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kRenamePrefix = "glw_renamed_";

enum class Support : std::uint8_t {
  kNative,    // glslang has it in every version.
  kRaised,    // glslang has it from GLSL 1.50, so older shaders that ask for it are compiled as that.
  kEmulated,  // glslang has not heard of it: GLSL 1.50 and `macros` stand in.
  kImplied,   // glslang has not heard of it, and allows it anyway.
};

struct Extension {
  std::string_view name;
  bool is_es;
  Support support;
  std::string_view macros;
};

constexpr Extension kExtensions[] = {
    {"GL_ARB_compatibility", false, Support::kEmulated},
    {"GL_ARB_draw_buffers", false, Support::kImplied},
    {"GL_ARB_draw_instanced", false, Support::kEmulated, "#define gl_InstanceIDARB gl_InstanceID\n"},
    {"GL_ARB_explicit_attrib_location", false, Support::kRaised},
    {"GL_ARB_fragment_coord_conventions", false, Support::kRaised},
    {"GL_ARB_separate_shader_objects", false, Support::kRaised},
    {"GL_ARB_shader_bit_encoding", false, Support::kRaised},
    {"GL_ARB_shader_texture_lod", false, Support::kNative},
    {"GL_ARB_texture_cube_map_array", false, Support::kRaised},
    {"GL_ARB_texture_multisample", false, Support::kRaised},
    {"GL_ARB_texture_rectangle", false, Support::kNative},
    {"GL_ARB_uniform_buffer_object", false, Support::kRaised},
    {"GL_EXT_texture_array", false, Support::kEmulated,
     "#define texture1DArray texture\n#define texture1DArrayLod textureLod\n"
     "#define texture2DArray texture\n#define texture2DArrayLod textureLod\n"},
    {"GL_EXT_blend_func_extended", true, Support::kNative},
    {"GL_EXT_draw_buffers", true, Support::kImplied},
    {"GL_EXT_frag_depth", true, Support::kNative},
    {"GL_EXT_shader_texture_lod", true, Support::kNative},
    {"GL_OES_standard_derivatives", true, Support::kNative},
    {"GL_OES_texture_3D", true, Support::kNative},
};

// Ordinary identifiers before GLSL 1.30 that 1.50 takes as keywords or built-in functions.
constexpr std::string_view kLaterNames[] = {
    "texture", "textureLod",    "textureSize", "textureProj", "textureOffset", "flat",
    "smooth",  "noperspective", "uint",        "case",        "round",         "trunc",
    "sinh",    "cosh",          "tanh",        "inverse",     "modf",          "isnan",
    "isinf",   "determinant",   "filter",      "common",      "active",        "partition"};

// glslang does not fold these, and takes them in a local constant only under the rules of GLSL 4.20.
constexpr std::string_view kUnfoldedFunctions[] = {"transpose", "matrixCompMult", "determinant", "inverse",
                                                   "sinh",      "cosh",           "tanh",        "asinh",
                                                   "acosh",     "atanh"};

// Drivers join continued lines in every version, and glslang only in the latest. The newlines move to the
// end of the joined line.
std::string join_continued_lines(std::string_view text) {
  std::string joined;
  std::size_t owed_newlines = 0;
  while (!text.empty()) {
    if (text.starts_with("\\\n") || text.starts_with("\\\r\n")) {
      ++owed_newlines;
      text.remove_prefix(text.find('\n') + 1);
      continue;
    }
    joined.append(text[0] == '\n' ? 1 + std::exchange(owed_newlines, 0) : 1, text[0]);
    text.remove_prefix(1);
  }
  return joined;
}

bool is_digit(char c) { return c >= '0' && c <= '9'; }

bool is_word_character(char c) {
  return c == '_' || is_digit(c) || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

// Words and single characters, without comments and white space; each is a view into `text`.
std::vector<std::string_view> tokenize(std::string_view text) {
  std::vector<std::string_view> tokens;
  while (!text.empty()) {
    std::size_t length = 1;
    if (text.starts_with("//")) {
      length = text.find_first_of("\r\n");
    } else if (text.starts_with("/*")) {
      length = std::min(text.find("*/", 2), text.size()) + 2;
    } else if (" \t\r\n\v\f"sv.find(text[0]) == std::string_view::npos) {
      while (is_word_character(text[0]) && length < text.size() && is_word_character(text[length])) ++length;
      tokens.push_back(text.substr(0, length));
    }
    text.remove_prefix(std::min(length, text.size()));
  }
  return tokens;
}

// GL_VENDOR_lower_case, as against GL_ES and GL_core_profile.
bool looks_like_extension(std::string_view word) {
  return word.starts_with("GL_") && word.size() > 5 && word[3] >= 'A' && word[3] <= 'Z' &&
         word != "GL_FRAGMENT_PRECISION_HIGH";
}

class Adapter {
 public:
  Adapter(std::string_view text, Stage stage, gl::Dialect dialect)
      : text_(text), tokens_(tokenize(text)), stage_(stage), dialect_(dialect) {}

  Source run() {
    read_version();
    read_extensions();
    raise_for_built_ins();
    find_clashing_names();
    note_declarations();
    write_preamble();
    write_text();
    return std::move(source_);
  }

 private:
  [[nodiscard]] std::string_view token(std::size_t index) const {
    return index < tokens_.size() ? tokens_[index] : ""sv;
  }
  [[nodiscard]] bool is_directive(std::size_t index, std::string_view name) const {
    return token(index) == "#" && token(index + 1) == name;
  }
  [[nodiscard]] bool mentions(std::string_view word) const {
    return std::ranges::find(tokens_, word) != tokens_.end();
  }

  [[nodiscard]] const Extension* find_extension(std::string_view name) const {
    for (const Extension& extension : kExtensions) {
      if (extension.name == name && extension.is_es == source_.is_es) return &extension;
    }
    return nullptr;
  }

  void read_version() {
    source_.version = dialect_.is_es() ? 100 : 110;
    if (is_directive(0, "version")) {
      std::from_chars(token(2).data(), token(2).data() + token(2).size(), source_.version);
      if (token(3) == "es" || token(3) == "core" || token(3) == "compatibility") profile_ = token(3);
      version_tokens_ = profile_.empty() ? 3 : 4;
    }
    const int version = source_.version;
    source_.is_es = version == 100 || profile_ == "es";
    const std::string name = std::string(source_.is_es ? "GLSL ES " : "GLSL ") +
                             std::to_string(version / 100) + "." + std::to_string(version / 10 % 10) +
                             std::to_string(version % 10);
    if (version > (source_.is_es ? 300 : 330)) {
      source_.missing_feature = name;
      source_.error = "the software core stops at GLSL 3.30 and GLSL ES 3.00; this is " + name;
    } else if (dialect_.is_es() && (!source_.is_es || version > dialect_.version * 10)) {
      source_.error = dialect_.name() + " does not take " + name;
    } else if (profile_ == "compatibility" && dialect_.api != gl::Api::kCompatibility) {
      source_.error = dialect_.name() + " does not take the compatibility profile";
    }
  }

  void raise_to(int version) {
    if (source_.version < version) raised_version_ = std::max(raised_version_, version);
  }

  // glslang has these one or more versions late.
  void raise_for_built_ins() {
    if (source_.version == 140 && mentions("inverse") && !declares("inverse")) raise_to(150);
    if (stage_ == Stage::kGeometry && profile_ == "compatibility") raise_to(400);
  }

  void read_extensions() {
    for (std::size_t index = 0; index < tokens_.size(); ++index) {
      if (!is_directive(index, "extension") || token(index + 4) == "disable") continue;
      const Extension* extension = find_extension(token(index + 2));
      if (extension != nullptr) {
        requested_.insert(extension);
        const bool needs_150 =
            extension->support == Support::kRaised || extension->support == Support::kEmulated;
        if (needs_150) raise_to(150);
        if (extension->name == "GL_ARB_compatibility")
          raised_version_ = std::max(raised_version_, source_.version);
      } else if (token(index + 4) == "require" && source_.missing_feature.empty()) {
        source_.missing_feature = token(index + 2);
      }
    }
  }

  [[nodiscard]] std::vector<std::string> variables_declared(std::string_view qualifier) const {
    std::vector<std::string> names;
    bool is_qualified = false;
    for (std::size_t index = 0; index < tokens_.size(); ++index) {
      if (is_qualified && (tokens_[index] == ";" || tokens_[index] == ","))
        names.emplace_back(tokens_[index - 1]);
      is_qualified = tokens_[index] == qualifier || (is_qualified && tokens_[index] != ";");
    }
    return names;
  }

  void note_declarations() {
    source_.smooth_variables = variables_declared("smooth");
    source_.invariant_variables = variables_declared("invariant");
    std::set<std::string_view> seen;
    for (const std::string_view word : tokens_) {
      if (seen.insert(word).second) source_.words.emplace_back(word);
    }
  }

  [[nodiscard]] bool follows_type(std::size_t index) const {
    return index != 0 && is_word_character(tokens_[index - 1][0]) && tokens_[index - 1] != "return";
  }

  // A shader may have functions of its own with the names of built-in ones.
  [[nodiscard]] bool declares(std::string_view word) const {
    for (std::size_t index = 0; index < tokens_.size(); ++index) {
      if (tokens_[index] == word && follows_type(index)) return true;
    }
    return false;
  }

  void write_preamble() {
    std::string& preamble = source_.preamble;
    // The core lays out every block by the std140 rules itself. Told so, glslang would turn bool into uint.
    preamble = "#define std140 shared\n";
    preamble +=
        "#define " + std::string(kRenamePrefix) + "__VERSION__ " + std::to_string(source_.version) + "\n";
    for (const Extension& extension : kExtensions) {
      if (extension.is_es != source_.is_es) continue;
      preamble += "#define " + std::string(kRenamePrefix) + std::string(extension.name) + " 1\n";
      if (requested_.contains(&extension)) preamble += extension.macros;
    }
    if (source_.is_es) return;
    enable_implied_extensions();
    // glslang cannot turn ftransform or noise into SPIR-V. GLSL 4.40 defines noise as zero.
    if (stage_ == Stage::kVertex && !declares("ftransform")) {
      preamble += "#define ftransform() (gl_ModelViewProjectionMatrix * gl_Vertex)\n";
    }
    for (const std::string size : {"1", "2", "3", "4"}) {
      if (declares("noise" + size)) continue;
      preamble +=
          "#define noise" + size + "(x) " + (size == "1" ? "float" : "vec" + size) + "(0.0 * length(x))\n";
    }
    declare_array_shadow_functions();
  }

  void declare_array_shadow_functions() {
    if (!requested_.contains(find_extension("GL_EXT_texture_array"))) return;
    source_.preamble +=
        "vec4 shadow1DArray(sampler1DArrayShadow s, vec3 p) { return vec4(texture(s, p)); }\n"
        "vec4 shadow2DArray(sampler2DArrayShadow s, vec4 p) { return vec4(texture(s, p)); }\n"
        "vec4 shadow1DArrayLod(sampler1DArrayShadow s, vec3 p, float l) { return vec4(textureLod(s, p, l)); "
        "}\n";
    if (stage_ != Stage::kFragment) return;
    source_.preamble +=
        "vec4 shadow1DArray(sampler1DArrayShadow s, vec3 p, float b) { return vec4(texture(s, p, b)); }\n";
  }

  // What GLSL has as standard and glslang only with an extension.
  void enable_implied_extensions() {
    const auto enable_if = [&](bool needed, std::string_view name) {
      if (needed) source_.preamble += "#extension " + std::string(name) + " : enable\n";
    };
    enable_if(source_.version < 140, "GL_ARB_texture_rectangle");
    enable_if(stage_ != Stage::kFragment, "GL_ARB_shader_texture_lod");
    enable_if(mentions("gl_PerVertex"), "GL_ARB_separate_shader_objects");
    enable_if(mentions("const") && std::ranges::any_of(kUnfoldedFunctions,
                                                       [&](std::string_view name) { return mentions(name); }),
              "GL_ARB_shading_language_420pack");
  }

  // "1.0f": GLSL 1.10 has no suffix, but drivers take it and programs use it.
  [[nodiscard]] bool has_early_float_suffix(std::size_t index) const {
    const std::string_view word = tokens_[index];
    if (source_.version != 110 || token(index - 1) != "." || (word.back() != 'f' && word.back() != 'F'))
      return false;
    return is_digit(word[0]) ||
           (word.size() == 1 && !token(index - 2).empty() && is_digit(token(index - 2)[0]));
  }

  [[nodiscard]] bool needs_renaming(std::size_t index) const {
    const std::string_view word = tokens_[index];
    if (looks_like_extension(word)) {
      // glslang must see its own extensions in a directive, and only our macros anywhere else.
      const bool is_defined_here = token(index - 1) == "define" || token(index - 1) == "undef";
      return !is_defined_here && (token(index - 1) != "extension" || find_extension(word) == nullptr);
    }
    return word == "__VERSION__" || clashing_names_.contains(word);
  }

  // An extension may bring a later function with it, so a name that is only ever called stays as it is.
  void find_clashing_names() {
    if (raised_version_ == 0 || source_.version >= 130) return;
    for (std::size_t index = 0; index < tokens_.size(); ++index) {
      const std::string_view word = tokens_[index];
      if (std::ranges::find(kLaterNames, word) == std::end(kLaterNames)) continue;
      if (token(index + 1) != "(" || follows_type(index)) clashing_names_.insert(word);
    }
  }

  // Puts `replacement` in the place of tokens [first, first + count).
  void replace(std::size_t first, std::size_t count, const std::string& replacement) {
    const std::string_view last = tokens_[std::min(first + count, tokens_.size()) - 1];
    source_.text += text_.substr(copied_, tokens_[first].data() - text_.data() - copied_);
    source_.text += replacement;
    copied_ = last.data() + last.size() - text_.data();
  }

  // glslang wants the directive on the very first line in GLSL ES 3.00, so it moves up past any comments.
  void write_version() {
    const std::string raised = "#version " + std::to_string(raised_version_) + " compatibility";
    if (version_tokens_ == 0) {
      if (raised_version_ != 0) source_.text = raised + "\n#line 0\n";
      return;
    }
    const std::size_t start = tokens_[0].data() - text_.data();
    replace(0, version_tokens_, "");
    source_.text = raised_version_ != 0 ? raised : text_.substr(start, copied_ - start);
    source_.text.append(std::ranges::count(text_.substr(0, start), '\n'), '\n');
  }

  void write_text() {
    write_version();

    for (std::size_t index = version_tokens_; index < tokens_.size(); ++index) {
      const Extension* extension =
          is_directive(index, "extension") ? find_extension(token(index + 2)) : nullptr;
      if (extension != nullptr && extension->support >= Support::kEmulated) {
        replace(index, 5, "");
        index += 4;
      } else if (has_early_float_suffix(index)) {
        replace(index, 1, std::string(tokens_[index].substr(0, tokens_[index].size() - 1)));
      } else if (stage_ == Stage::kGeometry && profile_ == "compatibility" && tokens_[index] == "varying") {
        replace(index, 1, token(index + 1) == "in" || token(index + 1) == "out" ? "" : "out");
      } else if (needs_renaming(index)) {
        replace(index, 1, std::string(kRenamePrefix) + std::string(tokens_[index]));
      }
    }
    source_.text += text_.substr(copied_);
  }

  std::string_view text_;
  std::vector<std::string_view> tokens_;
  Stage stage_;
  gl::Dialect dialect_;
  Source source_;
  std::string_view profile_;
  std::size_t version_tokens_ = 0;
  std::size_t copied_ = 0;
  int raised_version_ = 0;
  std::set<const Extension*> requested_;
  std::set<std::string_view> clashing_names_;
};

}  // namespace

Source adapt_source(std::string_view text, Stage stage, gl::Dialect dialect) {
  return Adapter(join_continued_lines(text), stage, dialect).run();
}

std::string original_names(std::string text) {
  for (std::size_t at = 0; (at = text.find(kRenamePrefix, at)) != std::string::npos;)
    text.erase(at, kRenamePrefix.size());
  return text;
}

}  // namespace glw::soft::glsl
