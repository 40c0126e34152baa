// Display lists: a compact stream of commands and their arguments. Any command that is registered as
// kListed is recorded by the one mechanism here.
#pragma once

#include <glad/gl.h>

#include <cstdint>
#include <cstring>
#include <functional>
#include <memory>
#include <type_traits>
#include <vector>

namespace glw::soft {

struct Context;

// Each value takes one word. An array takes a word for its size in bytes, and then its own words.
struct DisplayList {
  static constexpr std::uint64_t kNullArray = ~std::uint64_t{0};

  template <typename T>
  void write(T value, [[maybe_unused]] std::size_t count = 0) {
    if constexpr (std::is_pointer_v<T>) {
      using Element = std::remove_pointer_t<T>;
      write_array(value, count * sizeof(std::conditional_t<std::is_void_v<Element>, char, Element>));
    } else {
      std::memcpy(&words.emplace_back(), &value, sizeof value);
    }
  }
  void write_array(const void* data, std::size_t bytes);

  std::vector<std::uint64_t> words;
  std::vector<std::function<void(Context&)>> actions;
};

struct ListReader {
  template <typename T>
  T read() {
    if constexpr (std::is_pointer_v<T>) {
      return static_cast<T>(read_array());
    } else {
      T value;
      std::memcpy(&value, next++, sizeof value);
      return value;
    }
  }
  const void* read_array();

  const DisplayList& list;
  const std::uint64_t* next;
};

inline constexpr int kMaxListNesting = 64;

struct ListState {
  std::shared_ptr<DisplayList> open;  // between glNewList and glEndList
  GLuint name = 0;
  GLenum mode = GL_NONE;
  GLuint base = 0;
  int nesting = 0;
  std::uint64_t commands_run = 0;  // by the outermost glCallList
};

}  // namespace glw::soft
