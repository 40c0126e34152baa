// What the linker made of a program, which differs from driver to driver.
#pragma once

#include <format/trace.proto.h>

#include "gl/context/context.h"

namespace glw::evidence {

// Whether it is linked, and the locations and indices that the linker chose. An array whose elements do not
// lie at consecutive locations has a resource for each run of them.
pb::Program describe_program(const gl::Context& context, GLuint program);

// The location or index of a name in one of the interfaces of describe_program; -1 if it has none.
GLint locate(const gl::Context& context, GLuint program, GLenum interface, const std::string& name);

// What it would take to link `program` again, just after it was linked.
pb::Recipe describe_recipe(const gl::Context& context, GLuint program);

}  // namespace glw::evidence
