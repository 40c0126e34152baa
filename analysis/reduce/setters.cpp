#include "analysis/reduce/setters.h"

#include <algorithm>

namespace glw::replay {
namespace {

using namespace state;

constexpr StateKinds kPointing = kVertexArray | kBindings;

constexpr Setter kSetters[] = {
    {"ActiveTexture", 0, 0, kUnit},
    {"ClientActiveTexture", 0, 0, kClientUnit},
    {"MatrixMode", 0, 0, kMatrixMode},
    {"UseProgram", 0, 0, kProgram},
    {"BindVertexArray", 0, 0, kVertexArray},
    {"BindFramebuffer", 1, 0, kFramebuffer},
    {"BindTexture", 1, kUnit, kBindings},
    {"BindBuffer", 1, kVertexArray, kBindings},
    {"BindRenderbuffer", 0, 0, kBindings},
    {"PixelStore*", 1, 0, kPixelStore},

    {"Color*"},
    {"SecondaryColor*"},
    {"Normal*"},
    {"TexCoord*"},
    {"MultiTexCoord*", 1},
    {"VertexAttrib*", 1},
    {"Material*", 2},

    {"VertexPointer", 0, kPointing},
    {"NormalPointer", 0, kPointing},
    {"ColorPointer", 0, kPointing},
    {"TexCoordPointer", 0, kPointing | kClientUnit},
    {"InterleavedArrays", 0, kPointing | kClientUnit},
    {"VertexAttribPointer VertexAttribIPointer", 1, kPointing},
    {"VertexAttribDivisor", 1, kVertexArray},
    {"EnableClientState DisableClientState", 1, kVertexArray | kClientUnit},
    {"EnableVertexAttribArray DisableVertexAttribArray", 1, kVertexArray},

    {"Enable Disable", 1, kUnit},
    {"Uniform* UniformMatrix*", 1, kProgram},
    {"ProgramUniform* ProgramUniformMatrix*", 2},
    {"BindSampler", 1},
    {"TexEnv*", 2, kUnit},
    {"TexGen*", 2, kUnit | kMatrices},
    {"Light*", 2, kMatrices},
    {"ClipPlane", 1, kMatrices},
    {"RasterPos* WindowPos*", 0, kAll},
    {"LightModel*", 1},
    {"Fog*", 1},
    {"PointParameter*", 1},
    {"Hint", 1},
    {"PolygonMode", 1},
    {"DrawBuffer DrawBuffers", 0, kFramebuffer},
    {"ReadBuffer", 0, kFramebuffer},
    {"StencilFuncSeparate", 1},
    {"StencilOpSeparate", 1},
    {"StencilMaskSeparate", 1},
    {"BlendFunc BlendFuncSeparate"},
    {"BlendEquation BlendEquationSeparate"},
    {"ClearDepth ClearDepthf"},
    {"DepthRange DepthRangef"},
    {"AlphaFunc"},
    {"BlendColor"},
    {"ClearColor"},
    {"ClearStencil"},
    {"ColorMask"},
    {"ColorMaterial"},
    {"CullFace"},
    {"DepthFunc"},
    {"DepthMask"},
    {"FrontFace"},
    {"LineStipple"},
    {"LineWidth"},
    {"ListBase"},
    {"LogicOp"},
    {"PointSize"},
    {"PolygonOffset"},
    {"Scissor"},
    {"ShadeModel"},
    {"StencilFunc"},
    {"StencilMask"},
    {"StencilOp"},
    {"Viewport"},
};

bool matches(std::string_view name, std::string_view pattern) {
  if (!pattern.ends_with('*')) return name == pattern;
  pattern.remove_suffix(1);
  return name.size() > pattern.size() && name.starts_with(pattern) &&
         std::string_view("1234fidx").find(name[pattern.size()]) != std::string_view::npos;
}

}  // namespace

bool is_among(const gl::Command& command, std::string_view names) {
  const std::string_view name = std::string_view(gl::command(command.canonical).name).substr(2);
  while (!names.empty()) {
    const std::size_t length = std::min(names.find(' '), names.size());
    if (matches(name, names.substr(0, length))) return true;
    names.remove_prefix(std::min(length + 1, names.size()));
  }
  return false;
}

const Setter* find_setter(const gl::Command& command) {
  const Setter* found = std::find_if(std::begin(kSetters), std::end(kSetters),
                                     [&](const Setter& setter) { return is_among(command, setter.names); });
  return found != std::end(kSetters) ? found : nullptr;
}

}  // namespace glw::replay
