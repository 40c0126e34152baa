// What the calls in main.cpp need around them: contexts, names, memory and checks. It includes no GL header,
// so that main.cpp can use the functions of any version of OpenGL or OpenGL ES.
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <type_traits>

// Ends the program with status 125, which git bisect takes for "cannot be tested".
[[noreturn]] void cannot_run(const char* why);

// Runs `calls`, prints the outcome, and gives the exit status. The strings name the program and the driver of
// the trace.
int run(const char* program, const char* vendor, const char* renderer, const char* version, void (*calls)());

// ---- Functions and contexts

// A driver has a function if it has either version, or one of the extensions.
struct Needs {
  int desktop_version = 0;  // major * 10 + minor; 0 for none
  int es_version = 0;
  const char* extensions = nullptr;  // separated by spaces; null if the program can do without the function
};

void* find_function(const char* name, const Needs& needs);

template <typename Signature>
struct Function;
template <typename Result, typename... Params>
struct Function<Result(Params...)> {
  Result operator()(Params... params) {
    if (address == nullptr) address = find_function(name, needs);
    return reinterpret_cast<Result (*)(Params...)>(address)(params...);
  }
  const char* name;
  Needs needs{};
  void* address = nullptr;
};

enum class Api { kCompatibility, kCore, kEs };

struct Context {
  int id;
  int group;  // contexts of one group share their objects
  Api api;
  int version;     // major * 10 + minor
  unsigned flags;  // as in GL_CONTEXT_FLAGS
};

// A window or any other surface. A pbuffer stands in for it.
struct Window {
  unsigned id;  // 0 for none
  unsigned width, height;
  unsigned red, green, blue, alpha, depth, stencil, accumulation, samples;
  bool double_buffered, srgb, floating;
};

void make_current(const Context& context, const Window& draw, const Window& read);
// A call of the trace that glwitness does not support. What differs after it may differ for that reason.
void left_out(const char* function);

// ---- What a window has and a pbuffer lacks

// Comes before the first context of a program that draws to or reads from a front buffer.
void use_front_buffers();
// From now on, draws and reads go to these colour buffers of the window.
void select_buffers(bool draw_front, bool draw_back, bool read_front);
// The pbuffer's one colour buffer, for any name of a window's.
unsigned window_buffer(unsigned buffer);
// Lasts until the next call of this.
const void* window_buffers(std::initializer_list<unsigned> buffers);
void swap_buffers(unsigned window);
// Ends a frame that was drawn to the front buffer.
void end_frame();
void clear_accumulation();
void accumulate(unsigned operation, float value);

// ---- Names and locations, from those in the trace to those that this driver chose

struct Names {
  struct Name {
    void operator=(std::uint64_t made) const;
    template <typename Integer>
    requires std::is_integral_v<Integer>
    operator Integer() const { return static_cast<Integer>(names.find(recorded)); }
    const Names& names;
    std::uint64_t recorded;
  };

  // Lasts for one call.
  struct Array {
    ~Array();
    operator const void*() const { return actual; }
    const Names* learner;  // of the names that the call makes; or null
    std::initializer_list<unsigned> recorded;
    unsigned* actual;
  };

  Name operator[](std::uint64_t recorded) const { return {*this, recorded}; }
  [[nodiscard]] Array of(std::initializer_list<unsigned> recorded) const;
  // For a call that makes them.
  [[nodiscard]] Array made(std::initializer_list<unsigned> recorded) const;
  [[nodiscard]] std::uint64_t find(std::uint64_t recorded) const;

  bool shared = false;
  bool opaque = false;  // a driver may follow them like pointers
};
extern const Names textures, buffers, renderbuffers, samplers, programs, syncs, handles;
extern const Names framebuffers, vertex_arrays, queries, transform_feedbacks, pipelines;

// Comes after each link, before its calls of locate().
void expect_linked(long call, unsigned program);
// `interface` is as in glGetProgramResourceIndex.
void locate(unsigned program, unsigned interface, int recorded, const char* name, int count);
int location(unsigned program, unsigned interface, int recorded);
// In the program that is in use.
int uniform(int recorded);
// The argument of glUniformSubroutinesuiv. Lasts until the next call of this.
const void* subroutines(unsigned stage, std::initializer_list<unsigned> recorded);

struct Shader {
  unsigned type;
  const char* source;
};
// Stands for glProgramBinary, since a binary suits only one driver.
void link_from_source(unsigned program, std::initializer_list<Shader> shaders,
                      std::initializer_list<const char*> feedback_varyings, unsigned feedback_mode,
                      bool separable);

// ---- Values and memory

// For a NaN, whose sign and payload no literal gives.
float float_bits(std::uint32_t bits);
double double_bits(std::uint64_t bits);
inline constexpr float kInfinity = __builtin_inff();

template <typename T>
const void* values(std::initializer_list<T> list) {
  return list.begin();
}
// In data.bin.
const void* data(std::size_t offset);
inline const void* offset(std::uintptr_t bytes) { return reinterpret_cast<const void*>(bytes); }
// For what a call returns.
const void* scratch();
// For the feedback and selection buffers, which later calls write.
const void* retained();
// An offset if a buffer is bound there, and otherwise scratch memory.
const void* pack_target(std::uintptr_t recorded);
const void* query_target(std::uintptr_t recorded);
// The lists of indices of a multiple draw. With an element buffer, the one item is the array of offsets.
const void* index_lists(std::initializer_list<const void*> items);

// An offset if an array buffer is bound, and otherwise memory for fill_array.
const void* array(std::uintptr_t recorded);
// Arrays count from 0: vertex, normal, colour, secondary colour, index, edge flag, fog coordinate and point
// size; texture coordinates from 8, and generic attributes from 32.
void fill_array(int number, std::ptrdiff_t at, const void* bytes, std::size_t size);
// Between glBegin and glEnd, where GL cannot be asked, the array must have been found before.
void find_array(int number);
void fill_found_array(int number, std::ptrdiff_t at, const void* bytes, std::size_t size);

// Through the buffer's mapping, if it has one. False if the driver offers no way to write there.
bool write_buffer(unsigned buffer, std::size_t at, const void* bytes, std::size_t size);
// Stands for storage in the program's own memory, of AMD_pinned_memory.
void define_buffer(unsigned buffer, std::size_t size, const void* bytes);

struct Image {
  int width, height;
  unsigned format, type;  // as in glReadPixels; 0 for plain bytes
  const void* texels;     // rows from the bottom, with no padding
};

// Stands for the storage of an EGLImage or a pixmap. `target` is a texture's, or GL_RENDERBUFFER.
void define_image(unsigned target, unsigned name, unsigned internal_format, bool immutable,
                  const Image& image);

// ---- The statements of a long trace, whose numbers are in the data

struct Number {
  template <typename T>
  requires std::is_arithmetic_v<T>
  operator T() const { return is_real ? static_cast<T>(real) : static_cast<T>(whole); }
  std::int64_t whole = 0;
  double real = 0;
  bool is_real = false;
};
using Shape = void (*)(const Number* number);
void run_packed(const Shape* shapes, const void* statements, std::size_t count);

// ---- Checks. `call` is the number in the trace.

struct Texels {
  int x, y;
  Image image;
  unsigned bits[4];                 // that the recording driver kept of each component
  const void* undefined = nullptr;  // a byte for each texel, which is not 0 where GL leaves it undefined
  double slack = 0;                 // allowed in each component, even on the driver that recorded them
};

struct TextureImage {
  unsigned target, texture;
  int level, layer;
};

struct Area {
  int x, y, width, height;
};

void expect_window(long call, unsigned window, bool back_buffer, const Texels& expected);
void expect_texture(long call, const TextureImage& image, const Texels& expected);
// What a copy into `texture` has read.
void expect_source(long call, unsigned texture, const Texels& expected);
// What it has written. If its source was the recorded one to the bit, `copied` may differ only by rounding.
void expect_copy(long call, const TextureImage& image, const Area& copied, const Texels& expected);

// What a call has just given the program at `place`, which may be an offset into the pack buffer.
void expect_pixels(long call, const void* place, const Area& asked, const Texels& expected);
// `rows` is the height of each layer that was asked for, or 0 for that of the whole level.
void expect_texture_data(long call, const void* place, const TextureImage& image, bool layered, int rows,
                         const Texels& expected);
void expect_bytes(long call, const void* bytes, const Texels& expected);
// What the last call to map a buffer gave.
extern const void* mapping;

// These look at the errors since the last of them.
void clear_errors();
// `anywhere` is false where a driver that lacks something may raise an error of no consequence.
void expect_no_errors_before(long call, bool anywhere);
void expect_error(long call, unsigned expected, bool of_copy);
