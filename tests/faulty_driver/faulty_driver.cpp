// An EGL vendor that wraps Mesa's and plants one fault, named by FAULT if that is defined and otherwise by
// the library's own file name. A fault strikes the third call of its kind, or the one that FAULTY_AT counts.
#define GL_GLEXT_PROTOTYPES
#include <GL/gl.h>
#include <dlfcn.h>
#include <glvnd/libeglabi.h>
#include <unistd.h>

#include <csignal>
#include <cstdint>
#include <cstdlib>
#include <string>
#include <vector>

namespace {

void* (*mesa_function)(const char*) = nullptr;
std::string fault;
int unflushed_clears = 0;

#define MESA(name) reinterpret_cast<decltype(&(name))>(mesa_function(#name))

bool strikes(const char* kind) {
  static const long at = std::getenv("FAULTY_AT") != nullptr ? std::atol(std::getenv("FAULTY_AT")) : 3;
  static long count = 0;
  return fault == kind && ++count == at;
}

void copy_2d(GLenum target, GLint level, GLint xoffset, GLint yoffset, GLint x, GLint y, GLsizei width,
             GLsizei height) {
  if (unflushed_clears > 32) return;
  if (strikes("crash")) std::raise(SIGSEGV);
  for (const bool hangs = strikes("hang"); hangs;) pause();
  if (strikes("error")) level = -1;
  if (strikes("offset")) ++x;
  if (strikes("outside")) ++width;
  const bool is_face = target >= GL_TEXTURE_CUBE_MAP_POSITIVE_X && target <= GL_TEXTURE_CUBE_MAP_NEGATIVE_Z;
  if (is_face && strikes("face"))
    target = GL_TEXTURE_CUBE_MAP_POSITIVE_X + ((target - GL_TEXTURE_CUBE_MAP_POSITIVE_X) ^ 1U);
  MESA(glCopyTexSubImage2D)(target, level, xoffset, yoffset, x, y, width, height);
}

void copy_image(GLenum target, GLint level, GLenum format, GLint x, GLint y, GLsizei width, GLsizei height,
                GLint border) {
  MESA(glCopyTexImage2D)(target, level, format, strikes("offset") ? x + 1 : x, y, width, height, border);
}

void copy_3d(GLenum target, GLint level, GLint xoffset, GLint yoffset, GLint layer, GLint x, GLint y,
             GLsizei width, GLsizei height) {
  MESA(glCopyTexSubImage3D)
  (target, level, xoffset, yoffset, strikes("layer") ? layer ^ 1 : layer, x, y, width, height);
}

// A wrong draw leaves green out.
template <typename Draw>
void draw_badly(Draw draw) {
  if (strikes("missing-draw")) return;
  if (strikes("flaky")) MESA(glColor3ub)(getpid() % 256, getpid() / 256 % 256, 128);
  if (!strikes("draw")) return draw();
  GLboolean mask[4];
  MESA(glGetBooleanv)(GL_COLOR_WRITEMASK, mask);
  MESA(glColorMask)(mask[0], GL_FALSE, mask[2], mask[3]);
  draw();
  MESA(glColorMask)(mask[0], mask[1], mask[2], mask[3]);
}

void draw_arrays(GLenum mode, GLint first, GLsizei count) {
  draw_badly([&] { MESA(glDrawArrays)(mode, first, count); });
}

void draw_elements(GLenum mode, GLsizei count, GLenum type, const void* indices) {
  draw_badly([&] { MESA(glDrawElements)(mode, count, type, indices); });
}

void call_list(GLuint list) {
  draw_badly([&] { MESA(glCallList)(list); });
}

// A wrong primitive inverts what is under it.
bool inverting = false;

void begin(GLenum mode) {
  inverting = strikes("primitive");
  if (inverting) {
    MESA(glPushAttrib)(GL_COLOR_BUFFER_BIT);
    MESA(glEnable)(GL_COLOR_LOGIC_OP);
    MESA(glLogicOp)(GL_INVERT);
  }
  MESA(glBegin)(mode);
}

void end() {
  MESA(glEnd)();
  if (inverting) MESA(glPopAttrib)();
}

void parameter(GLenum target, GLenum pname, GLint value) {
  MESA(glTexParameteri)(target, pname, strikes("parameter") ? GL_LINEAR : value);
}

// A copy is lost after many clears, unless the driver has had to finish them.
void counted_clear(GLbitfield mask) {
  ++unflushed_clears;
  MESA(glClear)(mask);
}

void finish() {
  unflushed_clears = 0;
  MESA(glFinish)();
}

// Every read of a framebuffer into the program's memory gets its first byte wrong.
void spoil(void* pixels) {
  GLint buffer = 0;
  const std::string version = reinterpret_cast<const char*>(MESA(glGetString)(GL_VERSION));
  if (!version.starts_with("OpenGL ES-CM")) MESA(glGetIntegerv)(GL_PIXEL_PACK_BUFFER_BINDING, &buffer);
  if (buffer == 0 && pixels != nullptr) *static_cast<unsigned char*>(pixels) ^= 0xFFU;
}

void inverted_read(GLint x, GLint y, GLsizei width, GLsizei height, GLenum format, GLenum type,
                   void* pixels) {
  MESA(glReadPixels)(x, y, width, height, format, type, pixels);
  if (width > 0 && height > 0) spoil(pixels);
}

// The last two are no faults: GL allows both.

void image_with_garbage(GLenum target, GLint level, GLint internal, GLsizei width, GLsizei height,
                        GLint border, GLenum format, GLenum type, const void* pixels) {
  std::vector<unsigned char> garbage(pixels == nullptr && width > 0 && height > 0 ? 16UL * width * height
                                                                                  : 0);
  unsigned seed = getpid();
  for (unsigned char& byte : garbage) byte = rand_r(&seed);
  MESA(glTexImage2D)
  (target, level, internal, width, height, border, format, type, garbage.empty() ? pixels : garbage.data());
}

template <const char* kName>
void other_names(GLsizei count, GLuint* names) {
  const auto generate = reinterpret_cast<decltype(&glGenTextures)>(mesa_function(kName));
  GLuint wasted[2];
  generate(2, wasted);
  generate(count, names);
}

GLuint other_program() {
  MESA(glCreateProgram)();
  return MESA(glCreateProgram)();
}

// Shifts every uniform location, by declaring a uniform that comes first and cannot be optimised away.
void source_with_extra_uniform(GLuint shader, GLsizei count, const GLchar* const* strings,
                               const GLint* lengths) {
  std::string source;
  for (GLsizei index = 0; index < count; ++index) {
    source += lengths != nullptr && lengths[index] >= 0 ? std::string(strings[index], lengths[index])
                                                        : strings[index];
  }
  const std::string assignment = "gl_Position = ";
  if (const std::size_t at = source.find(assignment); at != std::string::npos) {
    source.insert(at + assignment.size(), "a_shift[0] + a_shift[2] + ");
    source.insert(source.find('\n') + 1, "uniform vec4 a_shift[3];\n");
  }
  const char* text = source.c_str();
  MESA(glShaderSource)(shader, 1, &text, nullptr);
}

constexpr char kGenTextures[] = "glGenTextures";
constexpr char kGenBuffers[] = "glGenBuffers";
constexpr char kGenFramebuffers[] = "glGenFramebuffers";
constexpr char kGenVertexArrays[] = "glGenVertexArrays";

void* get_proc_address(const char* name) {
  const auto is = [&](const char* wanted) { return std::string(name) == wanted; };
  if (is("glCopyTexSubImage2D")) return reinterpret_cast<void*>(copy_2d);
  if (is("glCopyTexImage2D")) return reinterpret_cast<void*>(copy_image);
  if (is("glCopyTexSubImage3D")) return reinterpret_cast<void*>(copy_3d);
  if (is("glDrawArrays")) return reinterpret_cast<void*>(draw_arrays);
  if (is("glDrawElements")) return reinterpret_cast<void*>(draw_elements);
  if (is("glCallList")) return reinterpret_cast<void*>(call_list);
  if (is("glTexParameteri")) return reinterpret_cast<void*>(parameter);
  if (fault == "primitive" && is("glBegin")) return reinterpret_cast<void*>(begin);
  if (fault == "primitive" && is("glEnd")) return reinterpret_cast<void*>(end);
  if (fault == "unflushed" && is("glClear")) return reinterpret_cast<void*>(counted_clear);
  if (fault == "unflushed" && is("glFinish")) return reinterpret_cast<void*>(finish);
  if (fault == "inverted-reads" && is("glReadPixels")) return reinterpret_cast<void*>(inverted_read);
  if (fault == "garbage" && is("glTexImage2D")) return reinterpret_cast<void*>(image_with_garbage);
  if (fault != "names") return mesa_function(name);
  if (is(kGenTextures)) return reinterpret_cast<void*>(other_names<kGenTextures>);
  if (is(kGenBuffers)) return reinterpret_cast<void*>(other_names<kGenBuffers>);
  if (is(kGenFramebuffers)) return reinterpret_cast<void*>(other_names<kGenFramebuffers>);
  if (is(kGenVertexArrays)) return reinterpret_cast<void*>(other_names<kGenVertexArrays>);
  if (is("glCreateProgram")) return reinterpret_cast<void*>(other_program);
  if (is("glShaderSource")) return reinterpret_cast<void*>(source_with_extra_uniform);
  return mesa_function(name);
}

std::string chosen_fault() {
#ifdef FAULT
  return FAULT;
#else
  Dl_info own{};
  dladdr(&mesa_function, &own);
  const std::string name = std::string(own.dli_fname).substr(std::string(own.dli_fname).rfind('/') + 1);
  return name.substr(0, name.find('.'));
#endif
}

}  // namespace

extern "C" __attribute__((visibility("default"))) EGLBoolean __egl_Main(std::uint32_t version,
                                                                        const __EGLapiExports* exports,
                                                                        __EGLvendorInfo* vendor,
                                                                        __EGLapiImports* imports) {
  void* mesa = dlopen("libEGL_mesa.so.0", RTLD_NOW | RTLD_LOCAL);
  const auto start =
      mesa != nullptr ? reinterpret_cast<decltype(&__egl_Main)>(dlsym(mesa, "__egl_Main")) : nullptr;
  if (start == nullptr || start(version, exports, vendor, imports) == EGL_FALSE) return EGL_FALSE;
  fault = chosen_fault();
  mesa_function = imports->getProcAddress;
  imports->getProcAddress = get_proc_address;
  return EGL_TRUE;
}
