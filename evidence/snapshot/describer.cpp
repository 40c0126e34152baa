#include "evidence/snapshot/describer.h"
#include "gl/context/memory.h"

namespace glw::evidence {

using gl::CommandId;

void Describer::add(format::Script& script, CommandId setter, std::initializer_list<GLenum> pnames,
                    std::initializer_list<format::Argument> leading) const {
  const std::span<const gl::Param> params = gl::command(setter).params().subspan(leading.size());
  if (params[0].is_pointer()) return add_array(script, setter, leading, floats(*pnames.begin()));
  std::vector<format::Argument> arguments(leading);
  for (std::size_t index = 0; index < params.size(); ++index) {
    const GLenum pname = pnames.begin()[pnames.size() > 1 ? index : 0];
    const std::size_t place = pnames.size() > 1 ? 0 : index;
    if (params[index].code == 'd') {
      std::array<GLdouble, 4> values{};
      gl.GetDoublev(pname, values.data());
      arguments.emplace_back(values[place]);
    } else if (params[index].code == 'f') {
      arguments.emplace_back(floats(pname)[place]);
    } else {
      std::array<GLint, 4> values{};
      gl.GetIntegerv(pname, values.data());
      arguments.push_back(params[index].code == 'i' ? format::Argument(values[place])
                                                    : format::Argument(static_cast<GLuint>(values[place])));
    }
  }
  script.add(format::make_line(setter, arguments));
}

void Describer::add_array(format::Script& script, CommandId setter,
                          std::initializer_list<format::Argument> leading, const Values& values) {
  format::Line line = format::make_line(setter, {leading.begin(), leading.size()});
  const std::uint64_t size = gl::measure_under({}, line.arguments(), line.command->params().back()).bytes;
  line.data.push_back({.slot = static_cast<std::uint32_t>(leading.size()),
                       .bytes = format::bytes_of_all(values).substr(0, size)});
  script.add(line);
}

void Describer::for_each_unit(const std::function<void(GLenum)>& visit) const {
  if (!has({13, 10})) return visit(GL_TEXTURE0);
  const GLint active = context.integer(GL_ACTIVE_TEXTURE);
  for (GLint unit = 0, units = context.integer(has({20, 0}) ? GL_MAX_TEXTURE_COORDS : GL_MAX_TEXTURE_UNITS);
       unit < units; ++unit) {
    gl.ActiveTexture(GL_TEXTURE0 + unit);
    visit(GL_TEXTURE0 + unit);
  }
  gl.ActiveTexture(active);
}

void Describer::add_switch(format::Script& script, GLenum capability) const {
  script.add(gl.IsEnabled(capability) != 0 ? CommandId::glEnable : CommandId::glDisable, {capability});
}

void Describer::piece(CommandId setter, std::initializer_list<GLenum> pnames,
                      std::initializer_list<format::Argument> leading) {
  if (ledger.offers(setter)) add(new_piece(), setter, pnames, leading);
}

void Describer::by_name(Since since, CommandId setter, std::initializer_list<GLenum> pnames) {
  if (!has(since)) return;
  for (const GLenum pname : pnames) add(new_piece(), setter, {pname}, {pname});
}

void Describer::switches(Since since, std::initializer_list<GLenum> capabilities) {
  if (!has(since)) return;
  for (const GLenum capability : capabilities) add_switch(new_piece(), capability);
}

}  // namespace glw::evidence
