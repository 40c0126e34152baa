// What the generated entry points are made of. Any thread may call them.
#pragma once

#include <cstring>

#include "format/journal/layout.h"
#include "gl/api/words.h"

#define GLW_EXPORT extern "C" __attribute__((visibility("default")))

namespace glw::capture {

// Both indexed by CommandId. A real function is null until it has been looked up.
extern void* const kWrappers[gl::kCommandCount];
extern std::array<std::atomic<void*>, gl::kCommandCount> real_functions;

// All that the path of a plain call touches of its thread.
struct Pen {
  enum class State : std::uint8_t {
    kClosed,  // there is no chunk to write to
    kOpen,
    kBusy,  // inside a call: one that arrives now comes from the driver, a callback or a signal handler
  };
  format::journal::Chunk* chunk;
  State state;
};
extern __thread Pen pen __attribute__((tls_model("initial-exec")));

// The number in the journal's table of a command whose small arrays are in its row.
constexpr std::uint16_t plain_number(gl::CommandId id) {
  return gl::kCommandCount + static_cast<std::uint16_t>(id);
}

// Records any call and passes it on.
gl::Word intercept(gl::CommandId id, gl::Word* words);

template <typename Result, typename... Params>
struct General {
  [[gnu::noinline]] static Result call(Params... params, gl::CommandId id) {
    std::array<gl::Word, sizeof...(Params) + 1> words{gl::to_word(params)...};
    [[maybe_unused]] const gl::Word result = intercept(id, words.data());
    if constexpr (!std::is_void_v<Result>) return gl::from_word<Result>(result);
  }
};

// Stands for a pointer to so many bytes.
template <std::size_t kBytes>
struct Inline {};

template <typename T>
struct Field {
  using Type = T;
  static constexpr std::size_t kSize = sizeof(T);
  static const void* bytes(const T& value) { return &value; }
};

template <std::size_t kBytes>
struct Field<Inline<kBytes>> {
  using Type = const void*;
  static constexpr std::size_t kSize = kBytes;
  static const void* bytes(const void* pointer) { return pointer; }
};

// A call whose arguments are all there is to record: no system call, lock or allocation.
template <typename... Params>
struct Plain {
  [[gnu::noinline]] static void call(typename Field<Params>::Type... params, gl::CommandId id) {
    void* real = real_functions[static_cast<std::size_t>(id)].load(std::memory_order_relaxed);
    if (pen.state == Pen::State::kOpen && real != nullptr &&
        (... && (Field<Params>::bytes(params) != nullptr))) [[likely]] {
      if (write(params..., plain_number(id))) [[likely]] {
        return reinterpret_cast<void (*)(typename Field<Params>::Type...)>(real)(params...);
      }
    }
    General<void, typename Field<Params>::Type...>::call(params..., id);
  }

 private:
  [[gnu::always_inline]] static bool write(typename Field<Params>::Type... params, std::uint16_t number) {
    constexpr std::size_t kRecordBytes = (sizeof number + ... + Field<Params>::kSize);
    pen.state = Pen::State::kBusy;
    std::atomic_signal_fence(std::memory_order_seq_cst);
    format::journal::Chunk& chunk = *pen.chunk;
    const std::uint32_t used = chunk.used.load(std::memory_order_relaxed);
    const bool fits = used + kRecordBytes <= chunk.records.size();
    if (fits) [[likely]] {
      char* at = chunk.records.data() + used;
      std::memcpy(at, &number, sizeof number);
      at += sizeof number;
      ((std::memcpy(at, Field<Params>::bytes(params), Field<Params>::kSize), at += Field<Params>::kSize),
       ...);
      chunk.used.store(used + kRecordBytes, std::memory_order_release);
    }
    std::atomic_signal_fence(std::memory_order_seq_cst);
    pen.state = Pen::State::kOpen;
    return fits;
  }
};

}  // namespace glw::capture
