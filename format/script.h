// Calls that are in no trace yet, end to end in one string. Snapshots are made of these.
#pragma once

#include <format/trace.proto.h>

#include <concepts>
#include <functional>

#include "format/call.h"

namespace glw::format {

// One call of a script. Its bytes belong to whoever made it.
struct Line {
  struct Datum {
    std::uint32_t slot = 0;
    Bytes bytes;
    ImageShape shape;
  };

  [[nodiscard]] gl::Arguments arguments() const { return {*command, words.data()}; }

  const gl::Command* command = nullptr;
  std::array<gl::Word, gl::kMaxParams> words{};  // a pointer whose memory is in `data` has 0
  gl::Word result = 0;
  Marks marks = 0;
  std::vector<Datum> data;
  Bytes notes;
};

template <typename Values>
Bytes bytes_of_all(const Values& values) {
  return {reinterpret_cast<const char*>(std::data(values)), std::size(values) * sizeof *std::data(values)};
}

// A number, which takes the type of its parameter, or the memory that a pointer leads to.
struct Argument {
  // NOLINTBEGIN(google-explicit-constructor): a call is written as a list of its arguments.
  template <std::integral T>
  Argument(T value) : integer(static_cast<gl::Word>(value)), real(static_cast<double>(value)) {}
  Argument(double value)
      : integer(static_cast<gl::Word>(static_cast<std::int64_t>(std::abs(value) < 1e18 ? value : 0))),
        real(value) {}
  Argument(Bytes bytes, ImageShape rows = {}) : memory(bytes), shape(rows) {}
  // NOLINTEND(google-explicit-constructor)

  gl::Word integer = 0;
  double real = 0;
  std::optional<Bytes> memory;
  ImageShape shape;
};

// With the arguments in order. Any more than the command has are further strings for its array of them.
Line make_line(gl::CommandId id, std::span<const Argument> arguments);

class Script {
 public:
  void add(const Line& line);
  void add(gl::CommandId id, std::initializer_list<Argument> arguments = {}, gl::Word result = 0);
  // A call of glGenTextures or its kin that gives this one name.
  void generate(gl::CommandId id, std::uint32_t name);
  // A call that is only there to carry notes.
  void note(const pb::Notes& notes, Marks marks = 0);
  void append(const Script& other) { bytes_ += other.bytes_; }

  [[nodiscard]] Bytes bytes() const { return bytes_; }
  [[nodiscard]] bool empty() const { return bytes_.empty(); }
  bool operator==(const Script&) const = default;

 private:
  std::string bytes_;
};

// Throws Error if the bytes are malformed.
void for_each_line(Bytes script, const std::function<void(const Line&)>& visit);

}  // namespace glw::format
