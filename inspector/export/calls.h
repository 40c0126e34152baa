// A GL call as statements: the memory that it reads, the call or what stands in for it, and what it chose.
// This is to an exported program what replay/engine is to a replay, and makes the same substitutions.
#pragma once

#include "format/cursor.h"
#include "gl/context/vertex_arrays.h"
#include "inspector/export/arguments.h"

namespace glw::inspector {

class CallWriter {
 public:
  // The arguments must outlive this. Statements go to the end of `lines`.
  CallWriter(format::Cursor& cursor, Source& source, std::vector<std::string>& lines)
      : cursor_(cursor), source_(source), lines_(lines) {}

  // These take the call that the cursor has just given, and its notes with their texels.
  void add_external_images(const format::Call& call, const pb::Notes& notes);
  // False if the call is not worth making: questions and labels would only be in the reader's way.
  bool add(ExportedContext& context, const format::Call& call, const pb::Notes& notes);

 private:
  void add_client_arrays(const ExportedContext& context, const format::Call& call, const pb::Notes& notes);
  std::string buffer_write(const pb::BufferWrite& write);
  std::optional<std::string> stand_in(ExportedContext& context, const format::Call& call,
                                      const pb::Notes& notes);
  std::string wait_for_signal(const format::Call& call);
  std::string pinned_memory(ExportedContext& context, const format::Call& call);
  std::string plain_storage(const ExportedContext& context, const format::Call& call, const pb::Notes& notes);
  std::string link_from_source(const format::Call& call, const pb::Notes& notes);
  void bind_locations(const ExportedContext& context, gl::Word program, const pb::Program& recorded);
  void find_locations(const format::Call& call, gl::Word program, const pb::Program& recorded);

  format::Cursor& cursor_;
  Source& source_;
  std::vector<std::string>& lines_;
  std::size_t primitive_start_ = 0;  // the line of the call that opened the primitive
  gl::ArraySet found_arrays_ = 0;
  std::set<std::string> bound_outputs_;
  std::set<gl::Word> external_textures_;
};

}  // namespace glw::inspector
