// What the linker made of a program, which differs from driver to driver.
#pragma once

#include <format/trace.proto.h>

#include <set>

#include "gl/context/context.h"

namespace glw::evidence {

// Whether it is linked, and the locations and indices that the linker chose. An array whose elements do not
// lie at consecutive locations has a resource for each run of them.
pb::Program describe_program(const gl::Context& context, GLuint program);

// The location or index of a name in one of the interfaces of describe_program; -1 if it has none.
GLint locate(const gl::Context& context, GLuint program, GLenum interface, const std::string& name);

// The inputs and outputs to bind, by the names to bind them by, so that another linker gives them the
// recorded locations. A binding outlasts its link, so `bound_outputs` keeps the names of the outputs bound so
// far.
std::vector<pb::Resource> bindings_for(const pb::Program& recorded, std::set<std::string>& bound_outputs);

std::vector<GLuint> attached_shaders(const gl::Context& context, GLuint program);

// What it would take to link `program` again, just after it was linked.
pb::Recipe describe_recipe(const gl::Context& context, GLuint program);

}  // namespace glw::evidence
