// Asks a context for its state, and makes the calls that set it.
#pragma once

#include "evidence/snapshot/topics.h"

namespace glw::evidence {

// The versions and the extension that have something; 0 for no version.
struct Since {
  int desktop = 10;
  int es = 10;
  const char* extension = nullptr;
};

class Describer {
 public:
  using Values = std::array<GLfloat, 4>;

  Describer(Pieces& pieces, const Ledger& described)
      : ledger(described), context(described.context), gl(context.gl), pieces_(pieces) {}

  [[nodiscard]] bool has(Since since) const {
    return context.dialect.at_least(since.desktop, since.es) ||
           (since.extension != nullptr && context.has_extension(since.extension));
  }
  [[nodiscard]] Values floats(GLenum pname) const {
    Values values{};
    gl.GetFloatv(pname, values.data());
    return values;
  }

  // Visits each unit that has texture coordinates, with that one active.
  void for_each_unit(const std::function<void(GLenum)>& visit) const;

  // It lasts until the next one.
  format::Script& new_piece() { return pieces_.emplace_back(); }

  // Adds a call whose arguments are `leading`, and then the values of `pnames`; if there is only one of
  // those, as many of its values as the command takes.
  void add(format::Script& script, gl::CommandId setter, std::initializer_list<GLenum> pnames,
           std::initializer_list<format::Argument> leading = {}) const;
  // Adds a call that ends with an array, of which it takes as much as its other arguments say.
  static void add_array(format::Script& script, gl::CommandId setter,
                        std::initializer_list<format::Argument> leading, const Values& values);
  void add_switch(format::Script& script, GLenum capability) const;

  // Each of these makes pieces, if the context has the setter, or what `since` says.
  void piece(gl::CommandId setter, std::initializer_list<GLenum> pnames,
             std::initializer_list<format::Argument> leading = {});
  // For a setter that takes a name and its value, such as glHint.
  void by_name(Since since, gl::CommandId setter, std::initializer_list<GLenum> pnames);
  void switches(Since since, std::initializer_list<GLenum> capabilities);

  const Ledger& ledger;
  const gl::Context& context;
  const gl::Functions& gl;

 private:
  Pieces& pieces_;
};

}  // namespace glw::evidence
