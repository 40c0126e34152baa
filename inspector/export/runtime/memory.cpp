// The memory that calls point to, and what the program stored in buffers through their mappings.
#include <sys/mman.h>

#include <array>
#include <bit>
#include <cstring>

#include "live.h"

namespace {

std::array<char*, 64> found_arrays{};

// Zero until written, and costs memory only where it is touched.
char* reserve(std::size_t size) {
  void* address =
      mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (address == MAP_FAILED) cannot_run("there is not enough address space");
  return static_cast<char*>(address);
}

bool has_buffer_at(GLenum binding) { return current().dialect.at_least(15, 11) && integer(binding) != 0; }

// While it lives, the buffer is bound to GL_ARRAY_BUFFER, which changes no drawing.
class BoundBuffer {
 public:
  explicit BoundBuffer(GLuint buffer) : before_(integer(GL_ARRAY_BUFFER_BINDING)) {
    GL(BindBuffer)(GL_ARRAY_BUFFER, buffer);
  }
  ~BoundBuffer() { GL(BindBuffer)(GL_ARRAY_BUFFER, before_); }

 private:
  OwnErrors own_errors_;
  GLuint before_;
};

GLint64 buffer_parameter(GLenum name) {
  GLint64 wide = 0;
  GLint narrow = 0;
  if (current().dialect.at_least(32, 30)) {
    GL(GetBufferParameteri64v)(GL_ARRAY_BUFFER, name, &wide);
  } else {
    GL(GetBufferParameteriv)(GL_ARRAY_BUFFER, name, &narrow);
  }
  return wide + narrow;
}

}  // namespace

const void* mapping = nullptr;

float float_bits(std::uint32_t bits) { return std::bit_cast<float>(bits); }
double double_bits(std::uint64_t bits) { return std::bit_cast<double>(bits); }

const void* scratch() {
  static const char* const memory = reserve(std::size_t{1} << 31U);
  return memory;
}

const void* retained() {
  static const char* const memory = reserve(std::size_t{256} << 20U);
  return memory;
}

const void* pack_target(std::uintptr_t recorded) {
  const bool can_pack = current().has(21, 30, "GL_NV_pixel_buffer_object");
  return can_pack && has_buffer_at(GL_PIXEL_PACK_BUFFER_BINDING) ? offset(recorded) : scratch();
}

const void* query_target(std::uintptr_t recorded) {
  const bool can_store = current().has(44, 0, "GL_ARB_query_buffer_object");
  return can_store && has_buffer_at(GL_QUERY_BUFFER_BINDING) ? offset(recorded) : scratch();
}

const void* index_lists(std::initializer_list<const void*> items) {
  if (!has_buffer_at(GL_ELEMENT_ARRAY_BUFFER_BINDING)) return items.begin();
  return items.size() != 0 ? *items.begin() : nullptr;
}

// Each address gets a place of its own, until so many have come after it that it must be out of use.
const void* array(std::uintptr_t recorded) {
  constexpr std::size_t kReach = std::size_t{128} << 20U;
  static std::array<std::pair<std::uintptr_t, char*>, 256> places{};
  static std::size_t next = 0;
  if (recorded == 0 || has_buffer_at(GL_ARRAY_BUFFER_BINDING)) return offset(recorded);
  for (const auto& [address, memory] : places) {
    if (address == recorded) return memory;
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
    GL(GetVertexAttribPointerv)(number - kFirstGeneric, GL_VERTEX_ATTRIB_ARRAY_POINTER, &pointer);
  } else if (number >= kFirstTexture) {
    const GLenum unit = integer(GL_CLIENT_ACTIVE_TEXTURE);
    GL(ClientActiveTexture)(GL_TEXTURE0 + number - kFirstTexture);
    GL(GetPointerv)(GL_TEXTURE_COORD_ARRAY_POINTER, &pointer);
    GL(ClientActiveTexture)(unit);
  } else {
    GL(GetPointerv)(kPointers.at(number), &pointer);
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

bool write_buffer(unsigned buffer, std::size_t at, const void* bytes, std::size_t size) {
  if (GL(IsBuffer)(buffer) == GL_FALSE) return false;
  const BoundBuffer bound(buffer);
  void* mapped = nullptr;
  if (current().has(15, 30, "GL_OES_mapbuffer")) {
    const char* query = current().dialect.at_least(15, 30) ? "glGetBufferPointerv" : "glGetBufferPointervOES";
    Function<void(GLenum, GLenum, void**)>{query}(GL_ARRAY_BUFFER, GL_BUFFER_MAP_POINTER, &mapped);
  }
  if (mapped == nullptr) {
    GL(BufferSubData)(GL_ARRAY_BUFFER, static_cast<GLintptr>(at), static_cast<GLsizeiptr>(size), bytes);
    return take_error() == GL_NO_ERROR;
  }
  const bool has_ranges =
      current().has(30, 30, "GL_ARB_map_buffer_range") || current().has(0, 0, "GL_EXT_map_buffer_range");
  const std::size_t first = has_ranges ? buffer_parameter(GL_BUFFER_MAP_OFFSET) : 0;
  const std::size_t length = buffer_parameter(has_ranges ? GL_BUFFER_MAP_LENGTH : GL_BUFFER_SIZE);
  if (at < first || at - first > length || size > length - (at - first)) return false;
  std::memcpy(static_cast<char*>(mapped) + (at - first), bytes, size);
  return true;
}

void define_buffer(unsigned buffer, std::size_t size, const void* bytes) {
  const BoundBuffer bound(buffer);
  GL(BufferData)(GL_ARRAY_BUFFER, static_cast<GLsizeiptr>(size), bytes, GL_DYNAMIC_DRAW);
}

std::string read_pack_buffer(std::size_t at, std::size_t size) {
  const OwnErrors own_errors;
  const auto start = static_cast<GLintptr>(at);
  const auto length = static_cast<GLsizeiptr>(size);
  std::string bytes(size, '\0');
  if (current().dialect.is_desktop()) {
    GL(GetBufferSubData)(GL_PIXEL_PACK_BUFFER, start, length, bytes.data());
  } else if (const void* mapped = GL(MapBufferRange)(GL_PIXEL_PACK_BUFFER, start, length, GL_MAP_READ_BIT)) {
    std::memcpy(bytes.data(), mapped, size);
    GL(UnmapBuffer)(GL_PIXEL_PACK_BUFFER);
  }
  return take_error() == GL_NO_ERROR ? bytes : "";
}
