// The values of a program's uniforms, and the bindings of its blocks.
#include "evidence/programs.h"
#include "evidence/snapshot/topics.h"
#include "gl/element_name.h"

namespace glw::evidence {
namespace {

using gl::CommandId;

constexpr GLsizei kLongestName = 1024;

struct UniformType {
  GLenum type;
  CommandId setter;
};
constexpr std::array<UniformType, 47> kTypes{{
    {GL_FLOAT, CommandId::glUniform1fv},
    {GL_FLOAT_VEC2, CommandId::glUniform2fv},
    {GL_FLOAT_VEC3, CommandId::glUniform3fv},
    {GL_FLOAT_VEC4, CommandId::glUniform4fv},
    {GL_DOUBLE, CommandId::glUniform1dv},
    {GL_DOUBLE_VEC2, CommandId::glUniform2dv},
    {GL_DOUBLE_VEC3, CommandId::glUniform3dv},
    {GL_DOUBLE_VEC4, CommandId::glUniform4dv},
    {GL_INT, CommandId::glUniform1iv},
    {GL_INT_VEC2, CommandId::glUniform2iv},
    {GL_INT_VEC3, CommandId::glUniform3iv},
    {GL_INT_VEC4, CommandId::glUniform4iv},
    {GL_BOOL, CommandId::glUniform1iv},
    {GL_BOOL_VEC2, CommandId::glUniform2iv},
    {GL_BOOL_VEC3, CommandId::glUniform3iv},
    {GL_BOOL_VEC4, CommandId::glUniform4iv},
    {GL_UNSIGNED_INT, CommandId::glUniform1uiv},
    {GL_UNSIGNED_INT_VEC2, CommandId::glUniform2uiv},
    {GL_UNSIGNED_INT_VEC3, CommandId::glUniform3uiv},
    {GL_UNSIGNED_INT_VEC4, CommandId::glUniform4uiv},
    {GL_INT64_ARB, CommandId::glUniform1i64vARB},
    {GL_INT64_VEC2_ARB, CommandId::glUniform2i64vARB},
    {GL_INT64_VEC3_ARB, CommandId::glUniform3i64vARB},
    {GL_INT64_VEC4_ARB, CommandId::glUniform4i64vARB},
    {GL_UNSIGNED_INT64_ARB, CommandId::glUniform1ui64vARB},
    {GL_UNSIGNED_INT64_VEC2_ARB, CommandId::glUniform2ui64vARB},
    {GL_UNSIGNED_INT64_VEC3_ARB, CommandId::glUniform3ui64vARB},
    {GL_UNSIGNED_INT64_VEC4_ARB, CommandId::glUniform4ui64vARB},
    {GL_FLOAT_MAT2, CommandId::glUniformMatrix2fv},
    {GL_FLOAT_MAT3, CommandId::glUniformMatrix3fv},
    {GL_FLOAT_MAT4, CommandId::glUniformMatrix4fv},
    {GL_FLOAT_MAT2x3, CommandId::glUniformMatrix2x3fv},
    {GL_FLOAT_MAT2x4, CommandId::glUniformMatrix2x4fv},
    {GL_FLOAT_MAT3x2, CommandId::glUniformMatrix3x2fv},
    {GL_FLOAT_MAT3x4, CommandId::glUniformMatrix3x4fv},
    {GL_FLOAT_MAT4x2, CommandId::glUniformMatrix4x2fv},
    {GL_FLOAT_MAT4x3, CommandId::glUniformMatrix4x3fv},
    {GL_DOUBLE_MAT2, CommandId::glUniformMatrix2dv},
    {GL_DOUBLE_MAT3, CommandId::glUniformMatrix3dv},
    {GL_DOUBLE_MAT4, CommandId::glUniformMatrix4dv},
    {GL_DOUBLE_MAT2x3, CommandId::glUniformMatrix2x3dv},
    {GL_DOUBLE_MAT2x4, CommandId::glUniformMatrix2x4dv},
    {GL_DOUBLE_MAT3x2, CommandId::glUniformMatrix3x2dv},
    {GL_DOUBLE_MAT3x4, CommandId::glUniformMatrix3x4dv},
    {GL_DOUBLE_MAT4x2, CommandId::glUniformMatrix4x2dv},
    {GL_DOUBLE_MAT4x3, CommandId::glUniformMatrix4x3dv},
    {GL_NONE, CommandId::glUniform1iv},  // samplers and images
}};

bool is_image(GLenum type) {
  return type >= GL_IMAGE_1D && type <= GL_UNSIGNED_INT_IMAGE_2D_MULTISAMPLE_ARRAY;
}

class UniformWriter {
 public:
  UniformWriter(format::Script& script, const Ledger& ledger, const gl::Context& own, GLuint program,
                const pb::Program& described)
      : script_(script), ledger_(ledger), own_(own), program_(program) {
    for (const pb::Resource& resource : described.resources) {
      if (resource.interface != GL_UNIFORM) continue;
      for (std::uint32_t offset = 0; offset < std::min(resource.count, kMostElements); ++offset)
        recorded_[gl::element_name(resource.name, offset)] = resource.location + static_cast<GLint>(offset);
    }
  }

  void add(GLuint index) {
    std::array<char, kLongestName> text{};
    GLint size = 0;
    GLenum type = GL_NONE;
    own_.gl.GetActiveUniform(program_, index, kLongestName, nullptr, &size, &type, text.data());
    // ES lets only the shader bind an image.
    if (is_image(type) && ledger_.context.dialect.is_es()) return;
    const gl::Command& setter =
        gl::command(std::ranges::find(kTypes.begin(), kTypes.end() - 1, type, &UniformType::type)->setter);
    std::string name = text.data();
    if (size > 1 && !name.empty() && !name.ends_with("]")) name += "[0]";
    for (GLint element = 0; element < size; ++element) {
      const auto [actual, recorded] =
          name.empty() ? locate_unnamed(index, element) : locate_named(gl::element_name(name, element));
      if (actual < 0) break;
      if (count_ != 0 && recorded != first_ + count_) flush(setter);
      if (recorded < 0) continue;
      if (count_++ == 0) first_ = recorded;
      read(setter.params().back(), actual);
    }
    flush(setter);
  }

 private:
  static constexpr std::uint32_t kMostElements = 1U << 16U;

  // Both give the driver's location, and the trace's.
  [[nodiscard]] std::pair<GLint, GLint> locate_named(const std::string& name) const {
    const auto found = recorded_.find(name);
    const GLint actual = own_.gl.GetUniformLocation(program_, name.c_str());
    return {actual, found != recorded_.end() ? found->second : -1};
  }
  // SPIR-V has no names, and gives its locations itself.
  [[nodiscard]] std::pair<GLint, GLint> locate_unnamed(GLuint index, GLint element) const {
    const GLenum property = GL_LOCATION;
    GLint location = -1;
    if (own_.dialect.at_least(43, 31))
      own_.gl.GetProgramResourceiv(program_, GL_UNIFORM, index, 1, &property, 1, nullptr, &location);
    return location >= 0 ? std::pair(location + element, location + element) : std::pair(-1, -1);
  }

  void read(const gl::Param& values, GLint location) {
    std::array<GLdouble, 16> room{};
    void* place = room.data();
    const gl::Functions& gl = own_.gl;
    switch (values.code) {
      case 'f': gl.GetUniformfv(program_, location, static_cast<GLfloat*>(place)); break;
      case 'd': gl.GetUniformdv(program_, location, room.data()); break;
      case 'i': gl.GetUniformiv(program_, location, static_cast<GLint*>(place)); break;
      case 'I': gl.GetUniformuiv(program_, location, static_cast<GLuint*>(place)); break;
      case 'q': gl.GetUniformi64vARB(program_, location, static_cast<GLint64*>(place)); break;
      default: gl.GetUniformui64vARB(program_, location, static_cast<GLuint64*>(place));
    }
    values_.append(static_cast<const char*>(place), values.factor * gl::size_of_code(values.code));
  }

  void flush(const gl::Command& setter) {
    if (count_ == 0) return;
    if (setter.index_of(gl::Key::kTranspose) >= 0) {
      script_.add(setter.id, {first_, count_, GL_FALSE, format::Bytes(values_)});
    } else {
      script_.add(setter.id, {first_, count_, format::Bytes(values_)});
    }
    values_.clear();
    count_ = 0;
  }

  format::Script& script_;
  const Ledger& ledger_;
  const gl::Context& own_;
  GLuint program_;
  std::map<std::string, GLint> recorded_;
  // A run of elements at consecutive locations.
  GLint first_ = 0;
  GLint count_ = 0;
  std::string values_;
};

void set_block_bindings(format::Script& script, const Ledger& ledger, const gl::Context& own, GLuint program,
                        const pb::Program& described) {
  const gl::Word name = ledger.name(gl::ObjectKind::kProgram, program);
  for (const pb::Resource& block : described.resources) {
    const bool is_storage = block.interface == GL_SHADER_STORAGE_BLOCK;
    const GLint index = is_storage || block.interface == GL_UNIFORM_BLOCK
                            ? locate(own, program, block.interface, block.name)
                            : -1;
    if (index < 0) continue;
    GLint binding = 0;
    const GLenum property = GL_BUFFER_BINDING;
    if (is_storage) {
      own.gl.GetProgramResourceiv(program, block.interface, index, 1, &property, 1, nullptr, &binding);
    } else {
      own.gl.GetActiveUniformBlockiv(program, index, GL_UNIFORM_BLOCK_BINDING, &binding);
    }
    script.add(is_storage ? CommandId::glShaderStorageBlockBinding : CommandId::glUniformBlockBinding,
               {name, block.location, binding});
  }
}

}  // namespace

void set_uniforms(format::Script& script, const Ledger& ledger, const gl::Context& own, GLuint program,
                  const pb::Program& described) {
  UniformWriter writer(script, ledger, own, program, described);
  GLint count = 0;
  own.gl.GetProgramiv(program, GL_ACTIVE_UNIFORMS, &count);
  for (GLint index = 0; index < count; ++index) writer.add(index);
  set_block_bindings(script, ledger, own, program, described);
}

}  // namespace glw::evidence
