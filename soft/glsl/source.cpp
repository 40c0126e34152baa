#include "soft/glsl/source.h"

#include <algorithm>
#include <charconv>
#include <set>
#include <utility>
#include <vector>

#include "soft/glsl/compiler.h"
#include "soft/glsl/extensions.h"
#include "soft/glsl/subroutines.h"
#include "soft/glsl/tokens.h"

namespace glw::soft::glsl {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kRenamePrefix = "glw_renamed_";

// Qualifiers of GLSL 4, which an older shader may use as names.
constexpr std::string_view kLaterQualifiers[] = {"sample",   "patch",    "buffer",   "shared",    "precise",
                                                 "coherent", "restrict", "readonly", "writeonly", "resource"};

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

// EXT_gpu_shader4 names each lookup for the shape of its texture, as in texelFetch2DArrayOffset. GLSL 1.30
// has the same without the shape. Empty if `word` is no such name.
std::string without_shape(std::string_view word) {
  for (const std::string_view stem : {"texelFetch", "textureSize", "texture", "shadow"}) {
    for (const std::string_view shape :
         {"1DArray", "2DArray", "2DRect", "1D", "2D", "3D", "Cube", "Buffer"}) {
      if (!word.starts_with(stem) || !word.substr(stem.size()).starts_with(shape)) continue;
      const std::string_view rest = word.substr(stem.size() + shape.size());
      for (const std::string_view ending : {"", "Proj", "Lod", "ProjLod", "Grad", "ProjGrad"}) {
        if (rest == ending || (rest.starts_with(ending) && rest.substr(ending.size()) == "Offset"))
          return std::string(stem == "shadow" ? "texture" : stem).append(rest);
      }
    }
  }
  return "";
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
    if (mentions("subroutine") && !source_.is_es && compiled_version() >= 400) remove_subroutines();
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
    for (const Extension& extension : extensions_of(source_.is_es)) {
      if (extension.name == name) return &extension;
    }
    return nullptr;
  }

  [[nodiscard]] bool requests(std::string_view name) const {
    return requested_.contains(find_extension(name));
  }
  [[nodiscard]] int compiled_version() const { return std::max(raised_version_, source_.version); }

  void remove_subroutines() {
    const std::string plain = preprocess(stage_, source_);
    // The preamble comes out first, and will be given again.
    const std::size_t version = plain.find("#version");
    if (version != std::string::npos)
      source_.text = rewrite_subroutines(plain.substr(version), stage_, source_);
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
    if (version > (source_.is_es ? 320 : 460)) {
      source_.missing_feature = name;
      source_.error = "the software core stops at GLSL 4.60 and GLSL ES 3.20; this is " + name;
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
    if (source_.is_es) return;
    if (stage_ == Stage::kTessControl || stage_ == Stage::kTessEvaluation) raise_to(400);
    if (stage_ == Stage::kCompute) raise_to(430);
    if (compiled_version() >= 400 && (mentions("packHalf2x16") || mentions("gl_NumSamples"))) raise_to(420);
  }

  void read_extensions() {
    for (std::size_t index = 0; index < tokens_.size(); ++index) {
      if (!is_directive(index, "extension") || token(index + 4) == "disable") continue;
      const Extension* extension = find_extension(token(index + 2));
      if (extension != nullptr) {
        requested_.insert(extension);
        raise_to(extension->version);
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
    const std::string define = "#define " + std::string(kRenamePrefix);
    preamble = define + "__VERSION__ " + std::to_string(source_.version) + "\n";
    if (source_.is_es) preamble += define + "GL_ES 1\n";
    for (const Extension& extension : extensions_of(source_.is_es)) {
      if (mentions(extension.name)) preamble += define + std::string(extension.name) + " 1\n";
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
    if (!requests("GL_EXT_texture_array") || requests("GL_EXT_gpu_shader4")) return;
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
    return word == "__VERSION__" || (word == "GL_ES" && source_.is_es && raised_version_ != 0) ||
           clashing_names_.contains(word);
  }

  [[nodiscard]] bool is_qualifier_of_gpu_shader4(std::string_view word) const {
    return (word == "flat" || word == "noperspective") && requests("GL_EXT_gpu_shader4");
  }

  // Returns how many tokens it has rewritten.
  std::size_t rewrite_gpu_shader4(std::size_t index) {
    const std::string_view word = tokens_[index];
    if ((word == "unsigned" && token(index + 1) == "int") ||
        (word == "varying" && token(index + 1) == "out")) {
      replace(index, 2, word == "unsigned" ? "uint" : "out");
      return 2;
    }
    const std::string name = word == "truncate" ? "trunc" : without_shape(word);
    if (name.empty() || token(index + 1) != "(") return 0;
    // Its comparisons give four components.
    replace(index, 1, word.starts_with("shadow") ? "vec4(1.0) * " + name : name);
    return 1;
  }

  // An extension may bring a later function with it, so a name that is only ever called stays as it is.
  void find_clashing_names() {
    if (raised_version_ == 0) return;
    for (std::size_t index = 0; index < tokens_.size(); ++index) {
      const std::string_view word = tokens_[index];
      const bool is_declared = follows_type(index) && token(index + 1).find_first_of(";=,)[(") == 0 &&
                               token(index - 1) != "uniform";
      if (raised_version_ >= 400 && is_declared && std::ranges::count(kLaterQualifiers, word) != 0)
        clashing_names_.insert(word);
      if (source_.version >= 130 || std::ranges::find(kLaterNames, word) == std::end(kLaterNames)) continue;
      if (is_qualifier_of_gpu_shader4(word)) continue;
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
    const bool has_gpu_shader4 = requests("GL_EXT_gpu_shader4");
    for (std::size_t index = version_tokens_; index < tokens_.size(); ++index) {
      const Extension* extension =
          is_directive(index, "extension") ? find_extension(token(index + 2)) : nullptr;
      // GLSL ES that is compiled as desktop GLSL has all its extensions built in.
      if (extension != nullptr && (extension->directive.empty() || (source_.is_es && raised_version_ != 0))) {
        replace(index, 5, "");
        index += 4;
      } else if (extension != nullptr && extension->directive != Extension::kOwnName) {
        index += 2;
        replace(index, 1, std::string(extension->directive));
      } else if (const std::size_t rewritten = has_gpu_shader4 ? rewrite_gpu_shader4(index) : 0) {
        index += rewritten - 1;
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
  Source source = Adapter(join_continued_lines(text), stage, dialect).run();
  source.original = text;
  return source;
}

std::string original_names(std::string text) {
  for (std::size_t at = 0; (at = text.find(kRenamePrefix, at)) != std::string::npos;)
    text.erase(at, kRenamePrefix.size());
  return text;
}

}  // namespace glw::soft::glsl
