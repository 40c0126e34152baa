// What the generated entry points are made of. Any thread may call them.
//
// A call takes one of three paths. A *plain* one only has its arguments copied into the journal. A *short*
// one is also followed, or has one small array, and needs nothing else. Every other takes the *general* path,
// in intercept.cpp. The first two make no system call, allocate nothing, take no lock and ask the driver
// nothing.
#pragma once

#include <cstring>

#include "format/journal/layout.h"
#include "gl/api/words.h"

#define GLW_EXPORT extern "C" __attribute__((visibility("default")))

namespace glw::capture {

struct Context;

// Both indexed by CommandId. A real function is null until it has been looked up.
extern void* const kWrappers[gl::kCommandCount];
extern std::array<std::atomic<void*>, gl::kCommandCount> real_functions;

// A thread's place in the journal: all that the two fast paths touch of it.
struct Pen {
  enum class State : std::uint8_t {
    kClosed,  // every call must take the general path
    kOpen,
    kBusy,  // inside a call: one that arrives now comes from the driver, a callback or a signal handler
  };

  // Whether no other thread has made a numbered call since this one's last record. Only while it is open.
  [[nodiscard]] bool is_up_to_date() const { return sequence->load(std::memory_order_acquire) == last_seen; }

  format::journal::Chunk* chunk;
  State state;
  Context* context;  // the current one, if its calls may take the short path
  const std::atomic<std::uint64_t>* sequence;
  std::uint64_t last_seen;
};
extern __thread Pen pen __attribute__((tls_model("initial-exec")));

// The number in the journal's table of a command whose small arrays are in its row.
constexpr std::uint16_t plain_number(gl::CommandId id) {
  return gl::kCommandCount + static_cast<std::uint16_t>(id);
}

// The room that a value takes in a row. What is as wide as an address takes 8 bytes in a 32-bit program too.
template <typename T>
inline constexpr std::size_t kRowBytes = std::is_pointer_v<T> || std::is_same_v<T, long> ||
                                                 std::is_same_v<T, unsigned long>
                                             ? sizeof(gl::Word)
                                             : sizeof(T);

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

// Does all that a short call needs before the driver runs it, or gives null, with nothing done, if it needs
// the general path. It may write a journal::Datum at `end`, which is the end of the row, and gives the new
// end. It sets the word of a pointer whose memory it has recorded to 0.
using Shortcut = char* (*)(Context& context, const gl::Command& command, gl::Word* words, char* end);
extern std::array<Shortcut, gl::kCommandCount> shortcuts;
// After a short call that returns a pointer. Gives the one for the program.
void* finish_short_mapping(const gl::Command& command, const gl::Word* words, void* result);

template <typename Result, typename... Params>
struct Short {
  [[gnu::noinline]] static Result call(Params... params, gl::CommandId id) {
    const auto index = static_cast<std::size_t>(id);
    void* real = real_functions[index].load(std::memory_order_relaxed);
    if (pen.state == Pen::State::kOpen && real != nullptr && pen.context != nullptr && pen.is_up_to_date())
        [[likely]] {
      std::array<gl::Word, sizeof...(Params) + 1> words{gl::to_word(params)...};
      const Record record(id, words.data(), std::index_sequence_for<Params...>{});
      if (record.start != nullptr) [[likely]] {
        const auto function = reinterpret_cast<Result (*)(Params...)>(real);
        if constexpr (std::is_void_v<Result>) {
          return function(params...);
        } else if constexpr (std::is_pointer_v<Result>) {
          void* result = const_cast<void*>(function(params...));
          record.set_result(gl::Word{result != nullptr});
          return finish_short_mapping(gl::kCommands[index], words.data(), result);
        } else {
          const Result result = function(params...);
          record.set_result(result);
          return result;
        }
      }
    }
    return General<Result, Params...>::call(params..., id);
  }

 private:
  static constexpr std::size_t kResultAt = (sizeof(std::uint16_t) + ... + kRowBytes<Params>);
  static constexpr std::size_t kResultBytes =
      kRowBytes<std::conditional_t<std::is_void_v<Result>, char, Result>>;
  static constexpr std::size_t kRecordBytes = kResultAt + (std::is_void_v<Result> ? 0 : kResultBytes);

  // While it lives, the thread is busy, and the call is in the journal as one that has not returned.
  struct Record {
    template <std::size_t... kIndex>
    [[gnu::always_inline]] Record(gl::CommandId id, gl::Word* words,
                                  std::index_sequence<kIndex...> /*params*/) {
      pen.state = Pen::State::kBusy;
      std::atomic_signal_fence(std::memory_order_seq_cst);
      format::journal::Chunk& chunk = *pen.chunk;
      const std::uint32_t used = chunk.used.load(std::memory_order_relaxed);
      if (used + kRecordBytes > chunk.records.size()) return;
      char* at = chunk.records.data() + used;
      const auto index = static_cast<std::size_t>(id);
      const char* end = shortcuts[index](*pen.context, gl::kCommands[index], words, at + kRecordBytes);
      if (end == nullptr) return;
      start = at;
      tag = index | (end != at + kRecordBytes ? format::journal::kWithDatum : 0U);
      const std::uint16_t running = tag | format::journal::kRunning;
      std::memcpy(at, &running, sizeof running);
      at += sizeof running;
      ((std::memcpy(at, &words[kIndex], kRowBytes<Params>), at += kRowBytes<Params>), ...);
      std::memset(at, 0, kRecordBytes - kResultAt);
      chunk.used.store(end - chunk.records.data(), std::memory_order_release);
    }
    [[gnu::always_inline]] ~Record() {
      if (start != nullptr) __atomic_store_n(start + 1, static_cast<char>(tag >> 8U), __ATOMIC_RELEASE);
      std::atomic_signal_fence(std::memory_order_seq_cst);
      pen.state = Pen::State::kOpen;
    }
    Record(const Record&) = delete;
    Record& operator=(const Record&) = delete;

    template <typename T>
    void set_result(T result) const {
      const gl::Word word = gl::to_word(result);
      std::memcpy(start + kResultAt, &word, kResultBytes);
    }

    char* start = nullptr;  // null if the call needs the general path
    std::uint16_t tag = 0;
  };
};

// Stands for a pointer to so many bytes.
template <std::size_t kBytes>
struct Inline {};

template <typename T>
struct Field {
  using Type = T;
  static constexpr std::size_t kSize = kRowBytes<T>;
  static bool is_there(T /*value*/) { return true; }
  static void put(char* at, T value) {
    const gl::Word word = gl::to_word(value);
    std::memcpy(at, &word, kSize);
  }
};

template <std::size_t kBytes>
struct Field<Inline<kBytes>> {
  using Type = const void*;
  static constexpr std::size_t kSize = kBytes;
  static bool is_there(const void* pointer) { return pointer != nullptr; }
  static void put(char* at, const void* pointer) { std::memcpy(at, pointer, kSize); }
};

// The attribute of a vertex means nothing to other threads, so its order among them does not matter.
template <bool kIsAttribute, typename... Params>
struct Plain {
  [[gnu::noinline]] static void call(typename Field<Params>::Type... params, gl::CommandId id) {
    void* real = real_functions[static_cast<std::size_t>(id)].load(std::memory_order_relaxed);
    if (pen.state == Pen::State::kOpen && real != nullptr && (kIsAttribute || pen.is_up_to_date()) &&
        (... && Field<Params>::is_there(params))) [[likely]] {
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
      ((Field<Params>::put(at, params), at += Field<Params>::kSize), ...);
      chunk.used.store(used + kRecordBytes, std::memory_order_release);
    }
    std::atomic_signal_fence(std::memory_order_seq_cst);
    pen.state = Pen::State::kOpen;
    return fits;
  }
};

}  // namespace glw::capture
