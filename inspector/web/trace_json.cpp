#include "inspector/web/trace_json.h"

#include <fmt/core.h>

#include "evidence/copies.h"
#include "evidence/images.h"
#include "gl/api/effects.h"
#include "gl/api/enum_names.h"
#include "inspector/call_text.h"
#include "inspector/web/picture_json.h"
#include "replay/driver/selection.h"

namespace glw::inspector {
namespace {

namespace mark = format::mark;

constexpr std::size_t kLongestArgument = 300;
constexpr std::size_t kLongestSource = std::size_t{1} << 20U;

const char* kind_of(const format::Function& function) {
  for (const char* kind : {"copy", "frame", "readback", "draw"}) {
    if (is_of_kind(function, kind)) return kind;
  }
  return "";
}

// The texts that the call gives, where they are too long to read among its arguments.
Json sources_json(format::Cursor& cursor, const format::Call& call, const pb::Notes& notes) {
  Json sources = Json::array();
  const gl::Command* command = call.function->command;
  for (std::size_t index = 0; command != nullptr && index < command->param_count; ++index) {
    const gl::Param& param = command->params()[index];
    if (param.role != gl::Role::kString && param.role != gl::Role::kStrings) continue;
    const bool is_source = command->has(gl::trait::kHasSource);
    std::string text;
    for (format::Data& data : call.data) {
      if (data.slot == index) text.append(cursor.load(data)).append(is_source ? "" : "\n");
    }
    if (!is_source && text.size() < kLongestArgument) continue;
    sources.push_back(
        {{"title", is_source ? "Source" : param.name}, {"text", shortened(text, kLongestSource)}});
  }
  if (notes.program && notes.program->recipe) {
    for (const pb::Shader& shader : notes.program->recipe->shaders)
      sources.push_back({{"title", shader_title(shader.type)}, {"text", shader.source}});
  }
  return sources;
}

std::string evidence_title(const pb::Observation& seen) {
  using Kind = pb::Observation::Kind;
  switch (seen.kind) {
    case Kind::kSource: return "What the copy read";
    case Kind::kResult: return fmt::format("What it wrote into texture {}", seen.texture);
    case Kind::kReadback: return "What the program read";
    case Kind::kFrame: return "The frame";
    default: return fmt::format("Texture {}, level {}, layer {}", seen.texture, seen.level, seen.layer);
  }
}

std::string sized_text(std::uint32_t width, std::uint32_t height, GLenum format) {
  return fmt::format("{}×{} {}", width, height, format_text(format));
}

}  // namespace

std::string embedded_json(const Json& data) {
  std::string text;
  for (const char character : json_text(data)) {
    if (character == '<') {
      text += "\\u003c";
    } else {
      text += character;
    }
  }
  return text;
}

std::string page_text(const Page& page, const Json& data) {
  return page.before_data + embedded_json(data) + page.after_data;
}

std::string short_name(const std::string& path) {
  const std::string trimmed = path.substr(0, path.find_last_not_of('/') + 1);
  return trimmed.empty() ? path : trimmed.substr(trimmed.rfind('/') + 1);
}

std::string shortened(std::string text, std::size_t most) {
  if (text.size() > most) text.erase(most).append("…");
  return text;
}

Json trace_json(const format::Trace& trace) {
  Json marks = Json::array();
  for (const pb::Mark& mark : trace.header().marks) marks.push_back(mark.frame);
  return {{"name", short_name(trace.file().path())},
          {"program", shortened(trace.header().program, kLongestArgument)},
          {"tool", shortened(trace.header().tool, kLongestArgument)},
          {"calls", trace.calls()},
          {"frames", trace.frames()},
          {"copies", trace.copies()},
          {"marks", marks}};
}

const format::Call& call_at(format::Cursor& cursor, format::CallNumber number) {
  cursor.seek(number);
  const format::Call* call = cursor.next();
  if (call == nullptr) throw replay::UsageError(fmt::format("the trace has no call {}", number));
  return *call;
}

Json call_json(format::Cursor& cursor, const format::Call& call) {
  Json arguments = Json::array();
  for (std::size_t index = 0; index < call.function->signature.params.size(); ++index) {
    std::string value;
    append_argument(value, cursor, call, index);
    arguments.push_back(Json::array({parameter_name(call, index), shortened(value, kLongestArgument)}));
  }
  std::string result;
  append_result(result, call);
  return {{"call", call.number},
          {"frame", call.frame},
          {"thread", call.thread},
          {"function", shortened(call.function->name, kLongestArgument)},
          {"arguments", std::move(arguments)},
          {"result", result},
          {"remarks", shortened(remarks(cursor, call), kLongestArgument)},
          {"kind", kind_of(*call.function)}};
}

Json call_detail_json(format::Cursor& cursor, const format::Call& call) {
  const pb::Notes notes = cursor.notes();
  Json detail = call_json(cursor, call);
  detail["sources"] = sources_json(cursor, call, notes);
  detail["stack"] = notes.stack;
  detail["copies"] = Json::array();
  for (const pb::Copy& copy : notes.copies) {
    if (Json described = copy_json(copy); !described.is_null())
      detail["copies"].push_back(std::move(described));
  }
  detail["evidence"] = Json::array();
  for (const pb::Observation& seen : notes.observations) detail["evidence"].push_back(evidence_title(seen));
  return detail;
}

Json evidence_json(format::Cursor& cursor, std::size_t index) {
  pb::Notes notes = cursor.notes();
  if (index >= notes.observations.size()) throw replay::UsageError("the call has no such evidence");
  evidence::load_texels(cursor, notes);
  const pb::Observation& seen = notes.observations[index];
  const gl::Rect rect = bounds_of(seen);
  Json picture = picture_json(seen);
  const std::string note =
      picture.is_null() ? "The trace has only a hash of them. Capture with --evidence full to keep them."
                        : fmt::format("{}×{} at {}, {}", rect.width, rect.height, rect.x, rect.y);
  return {{"note", note}, {"picture", std::move(picture)}};
}

Json copy_json(const pb::Copy& copy) {
  const std::optional<gl::Copy> input = evidence::rule_input(copy);
  if (!input) return {};
  const auto [image, written] = evidence::destination_of(copy, *input);
  const pb::ReadBuffer read = copy.read.value_or(pb::ReadBuffer{});
  const gl::Format* format = gl::find_format(
      input->form == gl::CopyForm::kImage ? input->internal_format : input->destination.internal_format);
  const auto [buffer, read_format] = format == nullptr || format->is_color()
                                         ? std::pair{"read colour", read.color_format}
                                     : format->has_depth() ? std::pair{"read depth", read.depth_format}
                                                           : std::pair{"read stencil", read.stencil_format};
  const std::string from = fmt::format(
      "{}, {}{}", read.framebuffer == 0 ? "the window" : fmt::format("framebuffer {}", read.framebuffer),
      sized_text(read.width, read.height, read_format),
      read.samples > 0 ? fmt::format(", {} samples", read.samples) : "");
  const std::string into =
      fmt::format("texture {}, {}{}", copy.texture,
                  copy.level ? sized_text(copy.level->width, copy.level->height, copy.level->internal_format)
                             : "no such level",
                  copy.transfer ? ", through pixel transfer" : "");
  return {{"texture", texture_id(copy.texture, copy.texture_target)},
          {"level", image.level},
          {"layer", image.layer},
          {"buffer", buffer},
          {"source", rect_json({input->x, input->y, input->width, input->height})},
          {"destination", rect_json(written)},
          {"facts", Json::array({Json::array({"Copies from", from}), Json::array({"Copies into", into})})}};
}

std::string texture_id(GLuint name, GLenum target) { return fmt::format("{}.{}", name, target); }

std::string format_text(GLenum internal_format) {
  const gl::Format* counted = internal_format <= 4 ? gl::find_format(internal_format) : nullptr;
  return gl::enum_text(counted != nullptr ? counted->base : internal_format);
}

std::string shader_title(GLenum type) {
  switch (type) {
    case GL_VERTEX_SHADER: return "Vertex shader";
    case GL_TESS_CONTROL_SHADER: return "Tessellation control shader";
    case GL_TESS_EVALUATION_SHADER: return "Tessellation evaluation shader";
    case GL_GEOMETRY_SHADER: return "Geometry shader";
    case GL_FRAGMENT_SHADER: return "Fragment shader";
    case GL_COMPUTE_SHADER: return "Compute shader";
    default: return gl::enum_text(type);
  }
}

bool is_of_kind(const format::Function& function, std::string_view kind) {
  const gl::Command* command = function.command;
  if (kind == "copy") return (function.marks & mark::kCopy) != 0;
  if (kind == "frame") return (function.marks & mark::kFrameEnd) != 0;
  if (kind == "readback") return (function.marks & mark::kReadback) != 0;
  if (command == nullptr) return kind.empty();
  if (kind == "draw") return gl::completes_draw(*command) || command->work == gl::Work::kDispatch;
  if (kind == "texture") return gl::writes_texture(*command) || command->has(gl::trait::kOnTextures);
  if (kind == "shader") return command->has(gl::trait::kOnShaders);
  return kind.empty();
}

}  // namespace glw::inspector
