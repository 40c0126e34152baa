// The tokens of an assembly program.
#pragma once

#include "soft/assembly/program.h"

namespace glw::soft::assembly {

// Whatever is not as a function expects is thrown as a SyntaxError at the current token.
class Scanner {
 public:
  Scanner(std::string_view text, std::size_t start) : text_(text), end_(start) { advance(); }

  [[nodiscard]] std::string_view peek() const { return text_.substr(start_, end_ - start_); }
  [[nodiscard]] bool at_number() const { return is_number_; }
  std::string_view take();

  // These take the tokens only if they are there.
  bool accept(std::string_view token);
  bool accept_member(std::string_view name);
  // Takes ".name" for one of `names`, and returns its place.
  std::optional<int> accept_member_of(std::initializer_list<std::string_view> names);

  void expect(std::string_view token);
  int member_of(std::initializer_list<std::string_view> names);
  std::string_view identifier();
  int integer(int limit);
  float signed_number();
  // "[n]", with n below `limit`.
  int subscript(int limit);
  int optional_subscript(int limit) { return peek() == "[" ? subscript(limit) : 0; }
  // "[n]" or, if `allows_range`, "[n..m]". Gives the first, and one past the last.
  std::pair<int, int> range(int limit, bool allows_range);

  [[noreturn]] void fail(const std::string& reason) const { throw SyntaxError{start_, reason}; }

 private:
  void advance();
  void scan_number();

  std::string_view text_;
  std::size_t start_ = 0;
  std::size_t end_;
  bool is_number_ = false;
};

// What follows "state", "program", "vertex", "fragment" and "result". Only the initialiser of an array may
// name several vectors at once.
std::vector<Parameter> state_binding(Scanner& scanner, bool in_array);
std::vector<Parameter> program_binding(Scanner& scanner, bool in_array);
int input_binding(Scanner& scanner, ir::Stage stage);
int output_binding(Scanner& scanner, const Program& program);

}  // namespace glw::soft::assembly
