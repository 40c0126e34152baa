#include "soft/glsl/compiler.h"

#include <glslang/Public/ResourceLimits.h>
#include <glslang/Public/ShaderLang.h>
#include <glslang/SPIRV/GlslangToSpv.h>

#include <algorithm>
#include <memory>
#include <mutex>

#include <atomic>
#include <sstream>
#include "soft/glsl/limits.h"
#include "soft/glsl/tokens.h"
#include "soft/pipeline/draw.h"
#include "soft/vertex/state.h"

namespace glw::soft::glsl {
namespace {

void set_tessellation_and_compute_limits(TBuiltInResource& limits) {
  limits.maxTessControlInputComponents = limits.maxTessControlOutputComponents = kMaxVaryingComponents;
  limits.maxTessEvaluationInputComponents = limits.maxTessEvaluationOutputComponents = kMaxVaryingComponents;
  limits.maxTessControlTotalOutputComponents = pipeline::kMaxPatchVertices * kMaxVaryingComponents;
  limits.maxTessControlTextureImageUnits = limits.maxTessEvaluationTextureImageUnits =
      limits.maxComputeTextureImageUnits = kMaxTextureUnitsPerStage;
  limits.maxTessControlUniformComponents = limits.maxTessEvaluationUniformComponents =
      limits.maxComputeUniformComponents = kMaxUniformComponents;
  limits.maxTessPatchComponents = kMaxPatchComponents;
  limits.maxPatchVertices = pipeline::kMaxPatchVertices;
  limits.maxTessGenLevel = pipeline::kMaxTessLevel;
  limits.maxComputeWorkGroupCountX = limits.maxComputeWorkGroupCountY = limits.maxComputeWorkGroupCountZ =
      kMaxWorkgroups;
  limits.maxComputeWorkGroupSizeX = limits.maxComputeWorkGroupSizeY = limits.maxComputeWorkGroupSizeZ =
      kMaxWorkgroupSize;
}

void set_memory_limits(TBuiltInResource& limits) {
  limits.maxVertexImageUniforms = limits.maxTessControlImageUniforms = limits.maxTessEvaluationImageUniforms =
      kMaxStageImages;
  limits.maxGeometryImageUniforms = limits.maxFragmentImageUniforms = limits.maxComputeImageUniforms =
      kMaxStageImages;
  limits.maxCombinedImageUniforms = kStageCount * kMaxStageImages;
  limits.maxImageUnits = kMaxImageUnits;
  limits.maxImageSamples = limits.maxSamples = pipeline::kMaxSamples;
  limits.maxCombinedImageUnitsAndFragmentOutputs = limits.maxCombinedShaderOutputResources =
      kMaxImageUnits + kMaxIndexedBindings + kMaxDrawBuffers;
  limits.maxVertexAtomicCounters = limits.maxTessControlAtomicCounters =
      limits.maxTessEvaluationAtomicCounters = kMaxStageCounters;
  limits.maxGeometryAtomicCounters = limits.maxFragmentAtomicCounters = limits.maxComputeAtomicCounters =
      kMaxStageCounters;
  limits.maxCombinedAtomicCounters = kStageCount * kMaxStageCounters;
  limits.maxVertexAtomicCounterBuffers = limits.maxTessControlAtomicCounterBuffers =
      limits.maxTessEvaluationAtomicCounterBuffers = kMaxStageCounterBuffers;
  limits.maxGeometryAtomicCounterBuffers = limits.maxFragmentAtomicCounterBuffers =
      limits.maxComputeAtomicCounterBuffers = kMaxStageCounterBuffers;
  limits.maxCombinedAtomicCounterBuffers = kStageCount * kMaxStageCounterBuffers;
  limits.maxAtomicCounterBindings = kMaxIndexedBindings;
  limits.maxAtomicCounterBufferSize = kMaxCounterBufferBytes;
}

TBuiltInResource make_resources() {
  TBuiltInResource limits = *GetDefaultResources();
  set_tessellation_and_compute_limits(limits);
  set_memory_limits(limits);
  limits.maxViewports = pipeline::kMaxViewports;
  limits.maxCullDistances = limits.maxCombinedClipAndCullDistances = kMaxClipPlanes;
  limits.maxTransformFeedbackBuffers = kMaxFeedbackBuffers;
  limits.maxTransformFeedbackInterleavedComponents = kMaxFeedbackComponents;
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
  constexpr EShLanguage kLanguages[] = {EShLangVertex,   EShLangTessControl, EShLangTessEvaluation,
                                        EShLangGeometry, EShLangFragment,    EShLangCompute};
  return kLanguages[static_cast<int>(stage)];
}

const TBuiltInResource& resources() {
  static const TBuiltInResource made = make_resources();
  return made;
}

bool parse(glslang::TShader& shader, const Source& source) {
  const char* const text = source.text.c_str();
  shader.setStrings(&text, 1);
  shader.setPreamble(source.preamble.c_str());
  return shader.parse(&resources(), source.is_es ? 100 : 110, source.is_es ? EEsProfile : ENoProfile, false,
                      false, EShMsgSuppressWarnings);
}

std::atomic<bool> keeps_lines = false;

// So that its lines count as they stand in `all`, to which it is added.
Source with_plain_lines(Source source, std::string& all) {
  std::string text(std::ranges::count(all, '\n'), '\n');
  std::istringstream lines(source.text);
  for (std::string line; std::getline(lines, line);) {
    const std::vector<std::string_view> tokens = tokenize(line);
    if (tokens.size() < 2 || tokens[0] != "#" || tokens[1] != "line") text += line;
    text += '\n';
  }
  source.text = std::move(text);
  all += source.original + (source.original.ends_with('\n') ? "" : "\n");
  return source;
}

// glslang does not know that a program can give its fragment outputs locations through the API.
bool has_real_error(std::string_view log) {
  const std::size_t first = log.find("ERROR:");
  return first != log.rfind("ERROR:") ||
         log.find("all must have location qualifiers", first) == std::string_view::npos;
}

// Only these words make a declaration one that SPIR-V leaves something out of.
bool has_declarations_to_read(const Source& source) {
  return std::ranges::any_of(source.words, [](std::string_view word) {
    return word == "binding" || word == "bool" || word.starts_with("bvec") || word == "samplerExternalOES";
  });
}

}  // namespace

CompileResult check_source(Stage stage, const Source& source) {
  if (!source.error.empty()) return {false, "ERROR: " + source.error + "\n"};
  const auto lock = lock_glslang();
  glslang::TShader shader(language_of(stage));
  if (parse(shader, source)) return {true};
  return {false, original_names(shader.getInfoLog())};
}

std::string preprocess(Stage stage, const Source& source) {
  const auto lock = lock_glslang();
  glslang::TShader shader(language_of(stage));
  const char* const text = source.text.c_str();
  shader.setStrings(&text, 1);
  shader.setPreamble(source.preamble.c_str());
  glslang::TShader::ForbidIncluder includer;
  std::string result;
  return shader.preprocess(&resources(), source.is_es ? 100 : 110, source.is_es ? EEsProfile : ENoProfile,
                           false, false, EShMsgSuppressWarnings, &result, includer)
             ? result
             : "";
}

void keep_lines() { keeps_lines = true; }

StageCode compile_stage(Stage stage, std::span<const Source* const> sources) {
  if (!sources[0]->spirv.empty()) return {.words = sources[0]->spirv, .entry_point = sources[0]->entry_point};
  StageCode code;
  for (const Source* source : sources) {
    if (has_declarations_to_read(*source)) read_declarations(preprocess(stage, *source), code.declarations);
  }
  const auto lock = lock_glslang();
  std::vector<std::unique_ptr<glslang::TShader>> shaders;
  glslang::TProgram program;
  for (const Source* source : sources) {
    glslang::TShader& shader = *shaders.emplace_back(std::make_unique<glslang::TShader>(language_of(stage)));
    if (!parse(shader, keeps_lines ? with_plain_lines(*source, code.text) : *source))
      throw LinkError(original_names(shader.getInfoLog()));
    program.addShader(&shader);
  }
  if (!program.link(EShMsgDefault) && has_real_error(program.getInfoLog()))
    throw LinkError(original_names(program.getInfoLog()));

  spv::SpvBuildLogger logger;
  glslang::SpvOptions options;
  options.generateDebugInfo = keeps_lines;
  glslang::GlslangToSpv(*program.getIntermediate(language_of(stage)), code.words, &logger, &options);
  return code;
}

}  // namespace glw::soft::glsl
