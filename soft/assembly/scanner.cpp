#include "soft/assembly/scanner.h"

#include <charconv>

#include "soft/glsl/tokens.h"

namespace glw::soft::assembly {
namespace {

using glsl::is_digit;

bool is_name_character(char c) { return glsl::is_word_character(c) || c == '$'; }

}  // namespace

void Scanner::scan_number() {
  const auto at = [this](std::size_t ahead) {
    return end_ + ahead < text_.size() ? text_[end_ + ahead] : '\0';
  };
  const auto skip_digits = [&] {
    while (is_digit(at(0))) ++end_;
  };
  skip_digits();
  if (at(0) == '.' && at(1) != '.') ++end_;
  skip_digits();
  const std::size_t sign = at(1) == '+' || at(1) == '-' ? 1 : 0;
  if ((at(0) == 'e' || at(0) == 'E') && is_digit(at(1 + sign))) end_ += 1 + sign;
  skip_digits();
}

void Scanner::advance() {
  start_ = std::min(text_.find_first_not_of(" \t\r\n", end_), text_.size());
  while (text_.substr(start_).starts_with('#'))
    start_ = std::min(text_.find_first_not_of(" \t\r\n", text_.find_first_of("\r\n", start_)), text_.size());
  end_ = start_;
  const std::string_view rest = text_.substr(start_);
  const char second = rest.size() > 1 ? rest[1] : '\0';
  // "2D" is the name of a texture target.
  is_number_ = !rest.empty() && (is_digit(rest[0]) ? second != 'D' : rest[0] == '.' && is_digit(second));
  if (is_number_) return scan_number();
  while (end_ < text_.size() && is_name_character(text_[end_])) ++end_;
  if (end_ == start_ && !rest.empty()) end_ += rest.starts_with("..") ? 2 : 1;
}

std::string_view Scanner::take() {
  const std::string_view token = peek();
  if (token.empty()) fail("the program ends too soon");
  advance();
  return token;
}

bool Scanner::accept(std::string_view token) {
  if (peek() != token) return false;
  advance();
  return true;
}

bool Scanner::accept_member(std::string_view name) {
  Scanner ahead = *this;
  if (!ahead.accept(".") || !ahead.accept(name)) return false;
  *this = ahead;
  return true;
}

std::optional<int> Scanner::accept_member_of(std::initializer_list<std::string_view> names) {
  for (const std::string_view& name : names) {
    if (accept_member(name)) return &name - names.begin();
  }
  return std::nullopt;
}

void Scanner::expect(std::string_view token) {
  if (!accept(token)) fail("expected '" + std::string(token) + "'");
}

int Scanner::member_of(std::initializer_list<std::string_view> names) {
  const std::optional<int> place = accept_member_of(names);
  if (!place) fail("expected a name such as '." + std::string(*names.begin()) + "'");
  return *place;
}

std::string_view Scanner::identifier() {
  if (peek().empty() || !is_name_character(peek()[0]) || is_digit(peek()[0])) fail("expected a name");
  return take();
}

int Scanner::integer(int limit) {
  const std::string_view digits = peek();
  int value = -1;
  if (std::from_chars(digits.begin(), digits.end(), value).ptr != digits.end() || value < 0 || value >= limit)
    fail("expected an integer below " + std::to_string(limit));
  advance();
  return value;
}

float Scanner::signed_number() {
  const bool negative = !accept("+") && accept("-");
  if (!is_number_) fail("expected a number");
  const std::string_view digits = take();
  double value = 0;
  std::from_chars(digits.begin(), digits.end(), value);
  return static_cast<float>(negative ? -value : value);
}

int Scanner::subscript(int limit) { return range(limit, false).first; }

std::pair<int, int> Scanner::range(int limit, bool allows_range) {
  expect("[");
  const int first = integer(limit);
  const int last = allows_range && accept("..") ? integer(limit) : first;
  if (last < first) fail("the range is empty");
  expect("]");
  return {first, last + 1};
}

}  // namespace glw::soft::assembly
