// Turns `Result function(Context&, Args...)` into a GL entry point, which finds the current context, takes
// the share group's lock, records into an open display list, and turns exceptions into GL errors.
#pragma once

#include "soft/context/context.h"

namespace glw::soft {

using Traits = unsigned;

// The dialects in which a command, a state value or a capability exists. kEs2 includes ES 3.
inline constexpr Traits kCompat = 1U << 0;
inline constexpr Traits kCore = 1U << 1;
inline constexpr Traits kEs1 = 1U << 2;
inline constexpr Traits kEs2 = 1U << 3;
inline constexpr Traits kDesktop = kCompat | kCore;
inline constexpr Traits kFixedFunction = kCompat | kEs1;
inline constexpr Traits kProgrammable = kDesktop | kEs2;
inline constexpr Traits kEverywhere = kProgrammable | kEs1;

inline constexpr Traits kListed = 1U << 4;          // is compiled into display lists
inline constexpr Traits kKeepsDrawState = 1U << 5;  // does not set DrawState::stale
inline constexpr Traits kInsideBegin = 1U << 6;     // is legal after glBegin, and does not flush the vertices
inline constexpr Traits kVertexCommand = kInsideBegin | kKeepsDrawState;

// What a display list needs to know of a command.
struct Command {
  Traits traits;
  void (*replay)(Context&, const Command&, ListReader&);
};

// What precedes each command, called directly or from a list. False if the command is not allowed now.
// That error is not thrown, because some programs make it at every vertex.
inline bool begin_command(Context& ctx, Traits traits) {
  const bool outside_only = (traits & kInsideBegin) == 0;
  if ((traits & ctx.dialect_bit) == 0 || (outside_only && ctx.vertex.inside_begin_end)) {
    ctx.error(GL_INVALID_OPERATION);
    return false;
  }
  if (outside_only && ctx.vertex.batch_pending) ctx.flush_batch();
  if ((traits & kKeepsDrawState) == 0) ctx.draw.stale = true;
  return true;
}

// Call from a catch block.
void record_exception(Context& ctx) noexcept;

// Appends to the open list. `action` owns whatever it needs, and runs as a command with `traits` would.
void record_action(Context& ctx, std::function<void(Context&)> action, Traits traits = 0);

// Appends an error that the list raises each time it runs.
void record_error(Context& ctx, GLenum code);

// The code that all commands of one signature share.
template <typename Result, typename... Args>
struct TypedCommand : Command {
  Result (*function)(Context&, Args...);
  void (*record)(Context&, const TypedCommand&, Args...);

  [[gnu::noinline]] Result call(Args... args) const noexcept {
    Context* ctx = current_context;
    if (ctx == nullptr) return Result();
    const ContextCall turn(*ctx);
    try {
      if (ctx->lists.open && record != nullptr) {
        record(*ctx, *this, args...);
        if (ctx->lists.mode == GL_COMPILE) return Result();
      }
      return begin_command(*ctx, traits) ? function(*ctx, args...) : Result();
    } catch (...) {
      record_exception(*ctx);
      return Result();
    }
  }

  template <auto kRecorder>
  static void record_with(Context& ctx, const TypedCommand& command, Args... args) {
    if constexpr (std::is_integral_v<decltype(kRecorder)>) {
      static_assert(kRecorder != 0 || !(std::is_pointer_v<Args> || ...), "How much does the pointer hold?");
      command.write(*ctx.lists.open, kRecorder, args...);
    } else if constexpr (requires { kRecorder(ctx, args...); }) {
      kRecorder(ctx, args...);
    } else {
      command.write(*ctx.lists.open, kRecorder(args...), args...);
    }
  }

  [[gnu::noinline]] void write(DisplayList& list, [[maybe_unused]] std::size_t count, Args... args) const {
    const std::size_t start = list.words.size();
    try {
      list.write(reinterpret_cast<std::uintptr_t>(static_cast<const Command*>(this)));
      (list.write(args, count), ...);
    } catch (...) {
      list.words.resize(start);
      throw;
    }
  }

  static void read_and_run(Context& ctx, const Command& command, [[maybe_unused]] ListReader& reader) {
    struct Run {
      Run(Context& context, const TypedCommand& typed, Args... args) {
        if (begin_command(context, typed.traits)) typed.function(context, args...);
      }
    };
    // Only braces make the arguments be read from left to right.
    Run{ctx, static_cast<const TypedCommand&>(command), reader.read<Args>()...};
  }
};

// For a kListed command with a pointer argument, `kRecorder` says how to record it. It is one of:
// - the number of elements behind the pointer (bytes, for void);
// - a function `std::size_t(Args...)` that gives that number, or 0 if the command will fail;
// - a function `void(Context&, Args...)` that does the recording itself, with record_action.
template <auto kFunction, Traits kTraits, auto kRecorder = 0, typename Signature = decltype(kFunction)>
struct EntryPoint;

template <auto kFunction, Traits kTraits, auto kRecorder, typename Result, typename... Args>
struct EntryPoint<kFunction, kTraits, kRecorder, Result (*)(Context&, Args...)> {
  using Typed = TypedCommand<Result, Args...>;

  static constexpr Typed kCommand = [] {
    Typed command{{kTraits, nullptr}, kFunction, nullptr};
    if constexpr ((kTraits & kListed) != 0) {
      command.record = &Typed::template record_with<kRecorder>;
      if constexpr (!requires(Context & ctx, Args... args) { kRecorder(ctx, args...); }) {
        command.replay = &Typed::read_and_run;
      }
    }
    return command;
  }();

  static Result call(Args... args) { return kCommand.call(args...); }
};

}  // namespace glw::soft
