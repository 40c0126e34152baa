// Moves arguments between their C types and Words, so that one piece of code can handle any command.
#pragma once

#include <bit>
#include <type_traits>
#include <utility>

#include "gl/api/command.h"

namespace glw::gl {

template <typename T>
Word to_word(T value) {
  if constexpr (std::is_pointer_v<T>) {
    return reinterpret_cast<std::uintptr_t>(value);
  } else if constexpr (std::is_same_v<T, float>) {
    return std::bit_cast<std::uint32_t>(value);
  } else if constexpr (std::is_same_v<T, double>) {
    return std::bit_cast<Word>(value);
  } else {
    return static_cast<Word>(value);
  }
}

template <typename T>
T from_word(Word word) {
  if constexpr (std::is_pointer_v<T>) {
    return reinterpret_cast<T>(word);
  } else if constexpr (std::is_same_v<T, float>) {
    return std::bit_cast<float>(static_cast<std::uint32_t>(word));
  } else if constexpr (std::is_same_v<T, double>) {
    return std::bit_cast<double>(word);
  } else {
    return static_cast<T>(word);
  }
}

// Commands share an invoker by machine types, so the pointer's C type differs from the function's.
template <typename Result, typename... Params, std::size_t... kIndex>
#ifdef __clang__
__attribute__((no_sanitize("function")))
#endif
Word invoke_unpacked(void* function, [[maybe_unused]] const Word* words, std::index_sequence<kIndex...>) {
  const auto typed = reinterpret_cast<Result (*)(Params...)>(function);
  if constexpr (std::is_void_v<Result>) {
    typed(from_word<Params>(words[kIndex])...);
    return 0;
  } else {
    return to_word(typed(from_word<Params>(words[kIndex])...));
  }
}

template <typename Result, typename... Params>
Word invoke(void* function, const Word* words) {
  return invoke_unpacked<Result, Params...>(function, words, std::index_sequence_for<Params...>{});
}

}  // namespace glw::gl
