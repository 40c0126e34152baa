#include "gl/context/context.h"

#include <cstdio>

namespace glw::gl {
namespace {

bool lists_word(std::string_view list, std::string_view word) {
  for (std::size_t at = list.find(word); at != std::string_view::npos; at = list.find(word, at + 1)) {
    const std::size_t end = at + word.size();
    if ((at == 0 || list[at - 1] == ' ') && (end == list.size() || list[end] == ' ')) return true;
  }
  return false;
}

}  // namespace

void*& function_of(Functions& functions, const Command& command) {
  return *reinterpret_cast<void**>(reinterpret_cast<char*>(&functions) + command.slot);
}

void load_functions(Functions& functions, void* (*get_proc_address)(const char*)) {
  for (const Command& command : kCommands) {
    if (command.family == Family::kGl) function_of(functions, command) = get_proc_address(command.name);
  }
}

bool provides(Dialect dialect, std::string_view extensions, const Command& command) {
  const int since = dialect.is_desktop()   ? command.desktop_version
                    : dialect.version < 20 ? command.es1_version
                                           : command.es_version;
  if (since != 0 && dialect.version >= since) return true;
  for (std::string_view rest = command.extensions; !rest.empty();) {
    const std::size_t length = std::min(rest.find(' '), rest.size());
    if (lists_word(extensions, rest.substr(0, length))) return true;
    rest.remove_prefix(std::min(length + 1, rest.size()));
  }
  return false;
}

Context::Context(const Functions& functions, std::shared_ptr<const History> past)
    : gl(functions), history(std::move(past)) {
  identify();
  find_features();
}

void Context::identify() {
  const std::string version = string(GL_VERSION);
  int major = 1;
  int minor = 0;
  std::sscanf(version.c_str() + std::min(version.find_first_of("123456789"), version.size()), "%d.%d", &major,
              &minor);
  dialect = {version.starts_with("OpenGL ES") ? Api::kEs : Api::kCompatibility, major * 10 + minor};
  if (dialect.at_least(30, 30)) {
    for (GLint index = 0, count = integer(GL_NUM_EXTENSIONS); index < count; ++index) {
      const auto* name = reinterpret_cast<const char*>(gl.GetStringi(GL_EXTENSIONS, index));
      if (name != nullptr) extensions_.append(index == 0 ? "" : " ").append(name);
    }
  } else {
    extensions_ = string(GL_EXTENSIONS);
  }
  if (dialect.at_least(30, 32)) flags = integer(GL_CONTEXT_FLAGS);
  if (dialect.at_least(32, 0) ? (integer(GL_CONTEXT_PROFILE_MASK) & GL_CONTEXT_CORE_PROFILE_BIT) != 0
                              : dialect.at_least(31, 0) && !has_extension("GL_ARB_compatibility")) {
    dialect.api = Api::kCore;
  }
}

void Context::find_features() {
  const auto either = [&](int desktop, int es, std::string_view extension) {
    return dialect.at_least(desktop, es) || has_extension(extension);
  };
  has.legacy = dialect.api == Api::kCompatibility;
  has.fixed_arrays = dialect.has_fixed_function();
  has.generic_arrays = either(20, 20, "GL_ARB_vertex_program");
  has.buffers = either(15, 11, "GL_ARB_vertex_buffer_object");
  has.pixel_buffers =
      either(21, 30, "GL_ARB_pixel_buffer_object") || has_extension("GL_NV_pixel_buffer_object");
  has.indirect_buffers = either(40, 31, "GL_ARB_draw_indirect");
  has.query_buffers = either(44, 0, "GL_ARB_query_buffer_object");
  has.map_range = either(30, 30, "GL_ARB_map_buffer_range") || has_extension("GL_EXT_map_buffer_range");
  has.buffer_storage = either(44, 0, "GL_ARB_buffer_storage") || has_extension("GL_EXT_buffer_storage");
  has.unpack_rectangles = either(10, 30, "GL_EXT_unpack_subimage");
  has.pack_rectangles = either(10, 30, "GL_NV_pack_subimage");
  has.block_store = either(42, 0, "GL_ARB_compressed_texture_pixel_storage");
  has.pack_invert = has_extension("GL_MESA_pack_invert");
  has.framebuffers = either(30, 20, "GL_EXT_framebuffer_object") ||
                     has_extension("GL_ARB_framebuffer_object") || has_extension("GL_OES_framebuffer_object");
  has.attachment_sizes = either(30, 30, "GL_ARB_framebuffer_object");
  has.read_framebuffers = has.attachment_sizes || has_extension("GL_EXT_framebuffer_blit");
  has.read_buffer = dialect.at_least(10, 30);
  has.level_parameters = dialect.at_least(10, 31);
  has.multisample_textures = either(32, 31, "GL_ARB_texture_multisample");
  has.texture_sub_image = either(45, 0, "GL_ARB_get_texture_sub_image");
  has.divisors = either(33, 30, "GL_ARB_instanced_arrays") || has_extension("GL_EXT_instanced_arrays");
  has.restart_index = dialect.at_least(31, 0);
  has.fixed_restart_index = either(43, 30, "GL_ARB_ES3_compatibility");
}

GLint Context::integer(GLenum pname) const {
  GLint value = 0;
  gl.GetIntegerv(pname, &value);
  return value;
}

std::string Context::string(GLenum name) const {
  const auto* text = reinterpret_cast<const char*>(gl.GetString(name));
  return text != nullptr ? text : "";
}

bool Context::has_extension(std::string_view name) const { return lists_word(extensions_, name); }

std::string_view Context::extensions() const { return extensions_; }

GLenum Context::take_error() const {
  // A lost context reports errors for ever.
  constexpr int kMostFlags = 8;
  const GLenum first = gl.GetError();
  for (int count = 0; first != GL_NO_ERROR && count < kMostFlags && gl.GetError() != GL_NO_ERROR;) ++count;
  return first;
}

TextureAccess::TextureAccess(Context& context, bool always_sidecar) : program_(context), current_(&context) {
  if (context.is_sidecar || (context.dialect.is_desktop() && !always_sidecar)) return;
  current_ = nullptr;
  if (context.sidecar == nullptr) return;
  context.gl.Finish();
  current_ = context.sidecar->enter();
}

TextureAccess::~TextureAccess() {
  if (current_ == nullptr || current_ == &program_) return;
  current_->gl.Finish();
  program_.sidecar->leave();
}

}  // namespace glw::gl
