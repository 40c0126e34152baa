#include "replay/engine/shader_edits.h"
#include <algorithm>
#include <sstream>
#include "format/hash.h"
#include "format/shader_text.h"
#include "gl/api/words.h"

namespace glw::replay {
namespace {

// Drivers name the one string 0: as in "0:12(3): error", "0(12) : error" and "ERROR: 0:12:".
std::string with_file_names(const std::string& log, const std::string& file) {
  std::string named;
  std::istringstream lines(log);
  for (std::string line; std::getline(lines, line);) {
    const std::size_t start = line.starts_with("ERROR: ") ? 7 : line.starts_with("WARNING: ") ? 9 : 0;
    const std::string_view place = std::string_view(line).substr(start, 2);
    if (place == "0:" || place == "0(") line.replace(start, 1, file);
    if (!line.empty()) named += (named.empty() ? "" : "; ") + line;
  }
  return named;
}

}  // namespace

const pb::ShaderEdit* ShaderEdits::find(format::Bytes original) const {
  const auto found = std::ranges::find(edits_, format::hash(original), &pb::ShaderEdit::original_hash);
  return found != edits_.end() ? &*found : nullptr;
}

void ShaderEdits::edit_recipe(pb::Notes& notes) const {
  if (!notes.program || !notes.program->recipe) return;
  for (pb::Shader& shader : notes.program->recipe->shaders) {
    if (const pb::ShaderEdit* edit = find(shader.source)) shader.source = edit->source;
  }
}

void ShaderEdits::before(Step& step) {
  if (step.fate != Step::Fate::kRun || !step.command.has(gl::trait::kHasSource)) return;
  const pb::ShaderEdit* edit = find(format::shader_text(step.cursor, step.call));
  if (step.command.is(gl::CommandId::glShaderSource))
    edited_[{step.context.recorded.group, static_cast<GLuint>(step.words[0])}] = edit;
  if (edit == nullptr) return;
  text_ = edit->source.c_str();
  for (std::size_t index = 0; index < step.command.param_count; ++index) {
    const gl::Param& param = step.command.params()[index];
    const auto set_operand = [&](int operand, gl::Word value) {
      if (param.operands[operand] >= 0) step.words[param.operands[operand]] = value;
    };
    if (param.role == gl::Role::kStrings) {
      step.words[index] = gl::to_word(&text_);
      set_operand(0, 1);
      set_operand(1, 0);
    } else if (format::holds_shader_text(param)) {
      step.words[index] = gl::to_word(text_);
      set_operand(0, edit->source.size());
    }
  }
}

void ShaderEdits::after(Step& step) const {
  if (!step.command.is(gl::CommandId::glCompileShader) || step.askable() == nullptr) return;
  const auto shader = static_cast<GLuint>(step.words[0]);
  const auto found = edited_.find({step.context.recorded.group, shader});
  if (found == edited_.end() || found->second == nullptr) return;
  GLint compiled = 1;
  step.gl().gl.GetShaderiv(shader, GL_COMPILE_STATUS, &compiled);
  if (compiled != 0) return;
  std::array<char, 4096> log{};
  step.gl().gl.GetShaderInfoLog(shader, log.size() - 1, nullptr, log.data());
  emit_({.shader_fault = pb::ShaderFault{found->second->file, log.data()}});
  step.cannot_run(found->second->file +
                  " does not compile: " + with_file_names(log.data(), found->second->file));
}

}  // namespace glw::replay
