// Contexts through EGL with no display, names, and the memory that calls point to.
#include "runtime.h"

#define GL_GLEXT_PROTOTYPES
#define EGL_NO_PLATFORM_SPECIFIC_TYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>
#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <map>
#include <string>
#include <tuple>

// The data is part of the executable, which can therefore be moved on its own.
asm(".section .rodata\n.balign 16\ntrace_data:\n.incbin \"" TRACE_DATA "\"\n.previous");
extern "C" const char trace_data[];

namespace {

struct Pbuffer {
  Surface facts{};
  EGLSurface handle = EGL_NO_SURFACE;
};

Context current{};
std::map<int, EGLContext> contexts;
std::map<int, EGLContext> groups;
std::map<int, Pbuffer> pbuffers;
std::map<std::tuple<const Names*, int, std::uint64_t>, std::uint64_t> names;
std::map<std::tuple<int, unsigned, unsigned, int>, int> locations;
std::array<char*, 64> found_arrays{};

EGLDisplay display() {
  static EGLDisplay opened = [] {
    EGLDisplay found = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, nullptr, nullptr);
    if (eglInitialize(found, nullptr, nullptr) != EGL_FALSE) return found;
    found = eglGetDisplay(EGL_DEFAULT_DISPLAY);
    if (eglInitialize(found, nullptr, nullptr) == EGL_FALSE) cannot_run("EGL found no driver");
    return found;
  }();
  return opened;
}

EGLConfig nearest_config(const Surface& wanted) {
  std::array<EGLConfig, 1024> configs{};
  EGLint count = 0;
  const std::array<EGLint, 5> any{EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, 0, EGL_NONE};
  eglChooseConfig(display(), any.data(), configs.data(), configs.size(), &count);
  if (count == 0) cannot_run("the driver has no pbuffers");
  const auto distance = [&](EGLConfig config) {
    int sum = 0;
    for (const auto& [attribute, bits] : {std::pair{EGL_RED_SIZE, wanted.red},
                                          {EGL_GREEN_SIZE, wanted.green},
                                          {EGL_BLUE_SIZE, wanted.blue},
                                          {EGL_ALPHA_SIZE, wanted.alpha},
                                          {EGL_DEPTH_SIZE, wanted.depth},
                                          {EGL_STENCIL_SIZE, wanted.stencil},
                                          {EGL_SAMPLES, wanted.samples}}) {
      EGLint has = 0;
      eglGetConfigAttrib(display(), config, attribute, &has);
      sum += has < bits ? 100 * (bits - has) : has - bits;
    }
    return sum;
  };
  return *std::min_element(configs.begin(), configs.begin() + count,
                           [&](EGLConfig one, EGLConfig other) { return distance(one) < distance(other); });
}

EGLSurface pbuffer_for(const Surface& wanted) {
  if (wanted.id == 0) return EGL_NO_SURFACE;
  Pbuffer& pbuffer = pbuffers[wanted.id];
  if (pbuffer.handle != EGL_NO_SURFACE) {
    if (pbuffer.facts.width == wanted.width && pbuffer.facts.height == wanted.height) return pbuffer.handle;
    eglDestroySurface(display(), pbuffer.handle);
  }
  const std::array<EGLint, 7> attributes{EGL_WIDTH,
                                         wanted.width,
                                         EGL_HEIGHT,
                                         wanted.height,
                                         wanted.srgb ? EGL_GL_COLORSPACE : EGL_NONE,
                                         EGL_GL_COLORSPACE_SRGB,
                                         EGL_NONE};
  pbuffer = {wanted, eglCreatePbufferSurface(display(), nearest_config(wanted), attributes.data())};
  if (pbuffer.handle == EGL_NO_SURFACE) cannot_run("the driver cannot make the pbuffer");
  return pbuffer.handle;
}

// Of that version, or else of the latest before it that the driver has.
EGLContext create_context(const Context& wanted, const Surface& surface) {
  const bool any_config =
      std::strstr(eglQueryString(display(), EGL_EXTENSIONS), "EGL_KHR_no_config_context") != nullptr;
  const int profile = wanted.api == Api::kCore ? EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT
                                               : EGL_CONTEXT_OPENGL_COMPATIBILITY_PROFILE_BIT;
  const int earliest = wanted.api == Api::kEs && wanted.version >= 20 ? 20 : 10;
  eglBindAPI(wanted.api == Api::kEs ? EGL_OPENGL_ES_API : EGL_OPENGL_API);
  for (int version = std::min(wanted.version, 99); version >= earliest; --version) {
    const bool has_profile = wanted.api != Api::kEs && version >= 32;
    const std::array<EGLint, 7> attributes{EGL_CONTEXT_MAJOR_VERSION,
                                           version / 10,
                                           EGL_CONTEXT_MINOR_VERSION,
                                           version % 10,
                                           has_profile ? EGL_CONTEXT_OPENGL_PROFILE_MASK : EGL_NONE,
                                           profile,
                                           EGL_NONE};
    EGLContext& shared = groups[wanted.group];
    EGLContext made = eglCreateContext(display(), any_config ? EGL_NO_CONFIG_KHR : nearest_config(surface),
                                       shared, attributes.data());
    if (shared == EGL_NO_CONTEXT) shared = made;
    if (made != EGL_NO_CONTEXT) return made;
  }
  cannot_run("the driver cannot make the context");
}

GLuint integer(GLenum pname) {
  GLint value = 0;
  glGetIntegerv(pname, &value);
  return value;
}

// Zero until written, and costs memory only where it is touched.
char* reserve(std::size_t size) {
  void* address =
      mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (address == MAP_FAILED) cannot_run("there is not enough address space");
  return static_cast<char*>(address);
}

}  // namespace

const Names textures{true}, buffers{true}, renderbuffers{true}, samplers{true}, programs{true}, syncs{true};
const Names framebuffers{}, vertex_arrays{}, queries{}, transform_feedbacks{}, pipelines{};

void cannot_run(const char* why) {
  std::printf("Cannot run: %s.\n", why);
  std::exit(125);
}

void* find_function(const char* name) {
  const auto address = eglGetProcAddress(name);
  if (address == nullptr) cannot_run((std::string("the driver lacks ") + name).c_str());
  return reinterpret_cast<void*>(address);
}

void make_current(const Context& context, const Surface& draw, const Surface& read) {
  EGLContext& handle = contexts[context.id];
  if (handle == EGL_NO_CONTEXT) handle = create_context(context, draw);
  if (eglMakeCurrent(display(), pbuffer_for(draw), pbuffer_for(read), handle) == EGL_FALSE)
    cannot_run("the driver will not make the context current");
  current = context;
}

const Context& current_context() { return current; }

// OpenGL ES cannot read textures, but a desktop context that shares them can.
void with_texture_access(void (*work)(void*), void* argument) {
  if (current.api != Api::kEs) return work(argument);
  const Context before = current;
  EGLSurface draw = eglGetCurrentSurface(EGL_DRAW);
  EGLSurface read = eglGetCurrentSurface(EGL_READ);
  glFinish();
  make_current({-before.group, before.group, Api::kCompatibility, 21}, {}, {});
  work(argument);
  eglMakeCurrent(display(), draw, read, contexts[before.id]);
  current = before;
}

void end_frame() { glFlush(); }

unsigned window_buffer(unsigned buffer) {
  const bool of_window = buffer >= GL_FRONT_LEFT && buffer <= GL_FRONT_AND_BACK;
  if (!of_window || current.api == Api::kEs) return buffer;
  return integer(GL_DOUBLEBUFFER) != 0 ? GL_BACK_LEFT : GL_FRONT_LEFT;
}

// A name that no call made stands for itself, unless it is a pointer to the driver.
std::uint64_t& Names::operator[](std::uint64_t recorded) const {
  return names
      .try_emplace({this, shared ? current.group : current.id, recorded}, this == &syncs ? 0 : recorded)
      .first->second;
}

Names::Array Names::of(std::initializer_list<unsigned> recorded) const {
  std::vector<unsigned> actual;
  for (const unsigned name : recorded) actual.push_back((*this)[name]);
  return {actual, {}};
}

Names::Array Names::made(std::initializer_list<unsigned> recorded) const {
  std::vector<std::uint64_t*> results;
  for (const unsigned name : recorded) results.push_back(&(*this)[name]);
  return {recorded, results};
}

Names::Array::~Array() {
  for (std::size_t index = 0; index < results.size(); ++index) *results[index] = values[index];
}

void locate(unsigned program, unsigned interface, int recorded, const char* name, int count) {
  const char* bracket = std::strrchr(name, '[');
  for (int index = 0; index < count; ++index) {
    const std::string element =
        index == 0 || bracket == nullptr
            ? std::string(name)
            : std::string(name, bracket + 1) + std::to_string(std::atoi(bracket + 1) + index) + "]";
    int& actual = locations[{current.group, program, interface, recorded + index}];
    if (interface == GL_UNIFORM) {
      actual = glGetUniformLocation(program, element.c_str());
    } else {
      actual = static_cast<int>(interface == GL_UNIFORM_BLOCK
                                    ? glGetUniformBlockIndex(program, element.c_str())
                                    : glGetProgramResourceIndex(program, interface, element.c_str()));
    }
  }
}

int location(unsigned program, unsigned interface, int recorded) {
  const auto found = locations.find({current.group, program, interface, recorded});
  return found != locations.end() ? found->second : recorded;
}

int uniform(int recorded) { return location(integer(GL_CURRENT_PROGRAM), GL_UNIFORM, recorded); }

const void* data(std::size_t offset) { return trace_data + offset; }

const void* scratch() {
  static const char* const memory = reserve(std::size_t{1} << 31U);
  return memory;
}

const void* pack_target(std::uintptr_t recorded) {
  const bool can_pack = current.version >= (current.api == Api::kEs ? 30 : 21);
  return can_pack && integer(GL_PIXEL_PACK_BUFFER_BINDING) != 0 ? offset(recorded) : scratch();
}

// Each address gets a place of its own, until so many have come after it that it must be out of use.
const void* array(std::uintptr_t recorded) {
  constexpr std::size_t kReach = std::size_t{128} << 20U;
  static std::array<std::pair<std::uintptr_t, char*>, 256> places{};
  static std::size_t next = 0;
  if (integer(GL_ARRAY_BUFFER_BINDING) != 0) return offset(recorded);
  for (const auto& [address, memory] : places) {
    if (address == recorded && memory != nullptr) return memory;
  }
  auto& [address, memory] = places[next++ % places.size()];
  address = recorded;
  if (memory == nullptr) memory = reserve(2 * kReach) + kReach;
  return memory;
}

void find_array(int number) {
  constexpr int kFirstTexture = 8;
  constexpr int kFirstGeneric = 32;
  constexpr GLenum kPointSizePointer = 0x898C;
  constexpr std::array<GLenum, kFirstTexture> kPointers{
      GL_VERTEX_ARRAY_POINTER,          GL_NORMAL_ARRAY_POINTER, GL_COLOR_ARRAY_POINTER,
      GL_SECONDARY_COLOR_ARRAY_POINTER, GL_INDEX_ARRAY_POINTER,  GL_EDGE_FLAG_ARRAY_POINTER,
      GL_FOG_COORD_ARRAY_POINTER,       kPointSizePointer};
  void* pointer = nullptr;
  if (number >= kFirstGeneric) {
    glGetVertexAttribPointerv(number - kFirstGeneric, GL_VERTEX_ATTRIB_ARRAY_POINTER, &pointer);
  } else if (number >= kFirstTexture) {
    const GLenum unit = integer(GL_CLIENT_ACTIVE_TEXTURE);
    glClientActiveTexture(GL_TEXTURE0 + number - kFirstTexture);
    glGetPointerv(GL_TEXTURE_COORD_ARRAY_POINTER, &pointer);
    glClientActiveTexture(unit);
  } else {
    glGetPointerv(kPointers.at(number), &pointer);
  }
  found_arrays.at(number) = static_cast<char*>(pointer);
}

void fill_found_array(int number, std::ptrdiff_t at, const void* bytes, std::size_t size) {
  if (found_arrays.at(number) != nullptr) std::memcpy(found_arrays.at(number) + at, bytes, size);
}

void fill_array(int number, std::ptrdiff_t at, const void* bytes, std::size_t size) {
  find_array(number);
  fill_found_array(number, at, bytes, size);
}

void write_mapped(unsigned buffer, std::size_t at, const void* bytes, std::size_t size) {
  const GLuint before = integer(GL_ARRAY_BUFFER_BINDING);
  void* mapping = nullptr;
  GLint64 first = 0;
  GLint64 length = 0;
  glBindBuffer(GL_ARRAY_BUFFER, buffer);
  glGetBufferPointerv(GL_ARRAY_BUFFER, GL_BUFFER_MAP_POINTER, &mapping);
  glGetBufferParameteri64v(GL_ARRAY_BUFFER, GL_BUFFER_MAP_OFFSET, &first);
  glGetBufferParameteri64v(GL_ARRAY_BUFFER, GL_BUFFER_MAP_LENGTH, &length);
  glBindBuffer(GL_ARRAY_BUFFER, before);
  const GLint64 start = static_cast<GLint64>(at) - first;
  if (mapping != nullptr && start >= 0 && static_cast<GLint64>(size) <= length - start)
    std::memcpy(static_cast<char*>(mapping) + start, bytes, size);
}
