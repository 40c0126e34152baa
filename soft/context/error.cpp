#include "soft/context/error.h"

#include <algorithm>
#include <string>

#include "soft/context/tables.h"

namespace glw::soft {
namespace {

thread_local std::string first_missing_feature;

}  // namespace

void fail(GLenum code) { throw GlError{code}; }

void reject_enum(GLenum value, GLenum code) {
  if (const char* name = foreign_enum_name(value)) note_missing_feature(name);
  fail(code);
}

void note_missing_feature(std::string_view name) {
  if (first_missing_feature.empty()) first_missing_feature = name;
}

const char* missing_feature() {
  thread_local std::string taken;
  taken.swap(first_missing_feature);
  first_missing_feature.clear();
  return taken.empty() ? nullptr : taken.c_str();
}

bool is_one_of(GLenum value, std::initializer_list<GLenum> choices) {
  return std::find(choices.begin(), choices.end(), value) != choices.end();
}

GLenum require_enum(GLenum value, std::initializer_list<GLenum> choices) {
  if (!is_one_of(value, choices)) reject_enum(value);
  return value;
}

}  // namespace glw::soft
