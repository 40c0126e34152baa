// What the calls in main.cpp need around them: contexts, names, memory and checks. It includes no GL header,
// so that main.cpp can use the functions of any version of OpenGL or OpenGL ES.
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <vector>

// Ends the program with status 125, which git bisect takes for "cannot be tested".
[[noreturn]] void cannot_run(const char* why);

// ---- Functions and contexts

void* find_function(const char* name);

template <typename Signature>
struct Function;
template <typename Result, typename... Params>
struct Function<Result(Params...)> {
  Result operator()(Params... params) {
    if (address == nullptr) address = find_function(name);
    return reinterpret_cast<Result (*)(Params...)>(address)(params...);
  }
  const char* name;
  void* address = nullptr;
};

enum class Api { kCompatibility, kCore, kEs };

struct Context {
  int id;
  int group;  // contexts of one group share their objects
  Api api;
  int version;  // major * 10 + minor
};

// A pbuffer, which stands in for a window too.
struct Surface {
  int id;  // 0 for none
  int width, height;
  int red, green, blue, alpha, depth, stencil, samples;
  bool srgb;
};

void make_current(const Context& context, const Surface& draw, const Surface& read);
void end_frame();
// The pbuffer's one colour buffer, for any name of a window's.
unsigned window_buffer(unsigned buffer);

// ---- Names and locations, from those in the trace to those that this driver chose

struct Names {
  // Lasts for one call.
  struct Array {
    ~Array();
    operator const void*() const { return values.data(); }
    std::vector<unsigned> values;
    std::vector<std::uint64_t*> results;
  };

  std::uint64_t& operator[](std::uint64_t recorded) const;
  Array of(std::initializer_list<unsigned> recorded) const;
  // For a call that makes them.
  Array made(std::initializer_list<unsigned> recorded) const;

  bool shared;
};
extern const Names textures, buffers, renderbuffers, samplers, programs, syncs;
extern const Names framebuffers, vertex_arrays, queries, transform_feedbacks, pipelines;

// `interface` is GL_UNIFORM, GL_UNIFORM_BLOCK or GL_SHADER_STORAGE_BLOCK.
void locate(unsigned program, unsigned interface, int recorded, const char* name, int count);
int location(unsigned program, unsigned interface, int recorded);
// In the program that is in use.
int uniform(int recorded);

// ---- Memory

template <typename T>
const void* values(std::initializer_list<T> list) {
  return list.begin();
}
// In data.bin.
const void* data(std::size_t offset);
inline const void* offset(std::uintptr_t bytes) { return reinterpret_cast<const void*>(bytes); }
// For what a call returns.
const void* scratch();
// An offset if a buffer is bound for packing, and otherwise scratch memory.
const void* pack_target(std::uintptr_t recorded);

// An offset if an array buffer is bound, and otherwise memory for fill_array.
const void* array(std::uintptr_t recorded);
// Arrays count from 0: vertex, normal, colour, secondary colour, index, edge flag, fog coordinate and point
// size; texture coordinates from 8, and generic attributes from 32.
void fill_array(int number, std::ptrdiff_t at, const void* bytes, std::size_t size);
// Between glBegin and glEnd, where GL cannot be asked, the array must have been found before.
void find_array(int number);
void fill_found_array(int number, std::ptrdiff_t at, const void* bytes, std::size_t size);
void write_mapped(unsigned buffer, std::size_t at, const void* bytes, std::size_t size);

// ---- Checks

struct Texels {
  int x, y, width, height;
  unsigned format, type;
  const void* values;     // rows from the bottom
  const void* undefined;  // a byte for each texel, which is not 0 where GL leaves it undefined; or null
  double slack;           // allowed in each component, even on the renderer that recorded them
  bool with_alpha = true;
};

// `call` is the number in the trace.
void expect_texture(long call, unsigned target, unsigned texture, int level, int layer,
                    const Texels& expected);
void expect_window(long call, const Texels& expected);
void expect_read_buffer(long call, const Texels& expected);
void clear_errors();
void expect_error(long call, unsigned expected);

// Comparisons are exact on this renderer.
void recorded_on(const char* renderer);
// Prints the outcome, and gives the exit status.
int conclude();

// ---- Between the files of the runtime

// Runs `work` in a context that can read the current one's textures.
void with_texture_access(void (*work)(void*), void* argument);
const Context& current_context();
