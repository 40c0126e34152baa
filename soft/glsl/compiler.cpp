#include "soft/glsl/compiler.h"

#include <glslang/Public/ResourceLimits.h>
#include <glslang/Public/ShaderLang.h>
#include <glslang/SPIRV/GlslangToSpv.h>

#include <mutex>

#include "soft/glsl/limits.h"
#include "soft/vertex/state.h"

namespace glw::soft::glsl {
namespace {

TBuiltInResource make_resources() {
  TBuiltInResource limits = *GetDefaultResources();
  limits.maxLights = kMaxLights;
  limits.maxClipPlanes = limits.maxClipDistances = kMaxClipPlanes;
  limits.maxTextureUnits = limits.maxTextureCoords = kFixedTextureUnits;
  limits.maxVertexAttribs = kMaxGenericAttributes;
  limits.maxVertexUniformComponents = limits.maxGeometryUniformComponents = kMaxUniformComponents;
  limits.maxFragmentUniformComponents = kMaxUniformComponents;
  limits.maxVertexUniformVectors = limits.maxFragmentUniformVectors = kMaxUniformComponents / 4;
  limits.maxVaryingFloats = limits.maxVaryingComponents = kMaxVaryingComponents;
  limits.maxVertexOutputComponents = limits.maxFragmentInputComponents = kMaxVaryingComponents;
  limits.maxGeometryInputComponents = limits.maxGeometryOutputComponents = kMaxVaryingComponents;
  limits.maxGeometryVaryingComponents = kMaxVaryingComponents;
  limits.maxVaryingVectors = limits.maxVertexOutputVectors = kMaxVaryingComponents / 4;
  limits.maxFragmentInputVectors = kMaxVaryingComponents / 4;
  limits.maxTextureImageUnits = limits.maxVertexTextureImageUnits = kMaxTextureUnitsPerStage;
  limits.maxGeometryTextureImageUnits = kMaxTextureUnitsPerStage;
  limits.maxCombinedTextureImageUnits = kMaxTextureUnits;
  limits.maxGeometryOutputVertices = kMaxGeometryVertices;
  limits.maxGeometryTotalOutputComponents = kMaxGeometryTotalComponents;
  limits.maxDrawBuffers = kMaxDrawBuffers;
  limits.maxDualSourceDrawBuffersEXT = kMaxDualSourceDrawBuffers;
  limits.minProgramTexelOffset = kMinTexelOffset;
  limits.maxProgramTexelOffset = kMaxTexelOffset;
  return limits;
}

// glslang has process-wide state, which it guards only in part.
std::unique_lock<std::mutex> lock_glslang() {
  static std::mutex mutex;
  std::unique_lock lock(mutex);
  [[maybe_unused]] static const bool initialized = glslang::InitializeProcess();
  return lock;
}

EShLanguage language_of(Stage stage) {
  constexpr EShLanguage kLanguages[] = {EShLangVertex, EShLangGeometry, EShLangFragment};
  return kLanguages[static_cast<int>(stage)];
}

bool parse(glslang::TShader& shader, const Source& source) {
  static const TBuiltInResource resources = make_resources();
  const char* const text = source.text.c_str();
  shader.setStrings(&text, 1);
  shader.setPreamble(source.preamble.c_str());
  return shader.parse(&resources, source.is_es ? 100 : 110, source.is_es ? EEsProfile : ENoProfile, false,
                      false, EShMsgSuppressWarnings);
}

// glslang does not know that a program can give its fragment outputs locations through the API.
bool has_real_error(std::string_view log) {
  const std::size_t first = log.find("ERROR:");
  return first != log.rfind("ERROR:") ||
         log.find("all must have location qualifiers", first) == std::string_view::npos;
}

}  // namespace

CompileResult check_source(Stage stage, const Source& source) {
  if (!source.error.empty()) return {false, "ERROR: " + source.error + "\n"};
  const auto lock = lock_glslang();
  glslang::TShader shader(language_of(stage));
  if (parse(shader, source)) return {true};
  return {false, original_names(shader.getInfoLog())};
}

std::vector<std::uint32_t> compile_stage(Stage stage, std::span<const Source* const> sources) {
  const auto lock = lock_glslang();
  std::vector<std::unique_ptr<glslang::TShader>> shaders;
  glslang::TProgram program;
  for (const Source* source : sources) {
    glslang::TShader& shader = *shaders.emplace_back(std::make_unique<glslang::TShader>(language_of(stage)));
    if (!parse(shader, *source)) throw LinkError(original_names(shader.getInfoLog()));
    program.addShader(&shader);
  }
  if (!program.link(EShMsgDefault) && has_real_error(program.getInfoLog()))
    throw LinkError(original_names(program.getInfoLog()));

  std::vector<std::uint32_t> words;
  spv::SpvBuildLogger logger;
  glslang::SpvOptions options;
  glslang::GlslangToSpv(*program.getIntermediate(language_of(stage)), words, &logger, &options);
  return words;
}

}  // namespace glw::soft::glsl
