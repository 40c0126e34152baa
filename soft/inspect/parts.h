// The parts of an answer to a gl::DrawQuestion.
#pragma once

#include <nlohmann/json.hpp>
#include "gl/draw_question.h"
#include "soft/glsl/executable.h"
#include "soft/inspect/questions.h"

namespace glw::soft::inspect {

using Json = nlohmann::ordered_json;

// values.cpp
// "vec3", "mat4x3", "uint"...
std::string type_text(glsl::Scalar scalar, int rows, int columns);
// With as many digits as tell the number apart from its neighbours. A double takes two words.
std::string number_text(glsl::Scalar scalar, const std::uint32_t* words);
// "1", "(1, 0.5)" or "((1, 0), (0, 1))", for words that lie column by column.
std::string value_text(glsl::Scalar scalar, int rows, int columns, const std::uint32_t* words);

// resources.cpp: the textures, images, blocks and buffers that these stages use.
Json describe_resources(const Context& ctx, std::span<const glsl::Stage> stages);

// vertices.cpp
Json describe_arrays(const Context& ctx, const pipeline::Draw& draw);
Json describe_vertices(Context& ctx, const pipeline::Draw& draw);
Json describe_primitives(Context& ctx, const pipeline::Draw& draw);

// steps.cpp: `run` does the work with the given shader in place of `shader`. Null if no invocation matched.
Json step_through(Context& ctx, glsl::Stage stage, const pipeline::Shader& shader,
                  const std::function<void(const pipeline::Shader&)>& run);

// A buffer as the trace names it, with the first words of `bytes`.
Json buffer_json(const Context& ctx, const std::string& role, const Buffer* buffer, pipeline::Bytes bytes);

}  // namespace glw::soft::inspect
