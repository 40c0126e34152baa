// The parts of an exported program that its statements refer to: declarations, and a file of data.
#pragma once

#include <format/trace.proto.h>

#include <map>
#include <set>

#include "format/file.h"

namespace glw::inspector {

// A C++ string literal, on several lines if the text has several. Whatever the bytes, it stays one literal.
std::string string_literal(std::string_view text);

// Each method gives an expression, and notes what that needs.
class Source {
 public:
  // The file must be empty, and must outlive this.
  explicit Source(const format::File& data_file) : data_file_(data_file) {}

  // A driver that lacks a function that `is_needed` cannot run the program.
  std::string function(const gl::Command& command, bool is_needed = false);
  std::string function(gl::CommandId id) { return function(gl::command(id)); }
  // The number, where there is no name.
  std::string constant(std::uint32_t value, std::uint16_t group = 0);
  std::string bitmask(std::uint32_t value, std::uint16_t group);
  std::string data(format::Bytes bytes);
  // It must hold its texels.
  std::string image(const pb::Image& image);

  // The text of a header that declares all the functions and constants so far.
  [[nodiscard]] std::string declarations() const;

 private:
  const format::File& data_file_;
  std::uint64_t data_size_ = 0;
  std::map<std::pair<std::uint64_t, std::uint64_t>, std::uint64_t> offsets_;  // by hash
  std::map<const gl::Command*, bool> functions_;                              // and whether each is needed
  std::map<std::string, std::uint32_t> constants_;
};

// The C++ type of a machine type's letter.
const char* type_name(char code);

}  // namespace glw::inspector
