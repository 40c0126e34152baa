#include "soft/glsl/spirv.h"

#include <cstring>
#include <set>
#include <spirv-tools/optimizer.hpp>
#include <spirv/unified1/spirv.hpp>

namespace glw::soft::glsl {
namespace {

constexpr std::size_t kHeaderWords = 5;
constexpr spv_target_env kEnvironment = SPV_ENV_OPENGL_4_5;
constexpr spv::ExecutionModel kModels[] = {spv::ExecutionModelVertex,
                                           spv::ExecutionModelTessellationControl,
                                           spv::ExecutionModelTessellationEvaluation,
                                           spv::ExecutionModelGeometry,
                                           spv::ExecutionModelFragment,
                                           spv::ExecutionModelGLCompute};

// Drops all entry points but the one asked for, whose name other stages may share. False if the module, which
// is valid, lacks it or one of the constants.
bool keep_entry_point(std::vector<std::uint32_t>& words, Stage stage, const std::string& name,
                      const std::map<std::uint32_t, std::uint32_t>& constants) {
  std::vector<std::uint32_t> kept(words.begin(), words.begin() + kHeaderWords);
  std::uint32_t entry = 0;
  std::set<std::uint32_t> declared;
  for (auto rest = std::span(words).subspan(kHeaderWords); !rest.empty();) {
    const auto instruction = rest.first(rest[0] >> spv::WordCountShift);
    rest = rest.subspan(instruction.size());
    const auto op = static_cast<spv::Op>(instruction[0] & spv::OpCodeMask);
    if (op == spv::OpEntryPoint) {
      if (instruction[1] != kModels[static_cast<int>(stage)] ||
          name != reinterpret_cast<const char*>(&instruction[3]))
        continue;
      entry = instruction[2];
    }
    if (op == spv::OpExecutionMode && instruction[1] != entry) continue;
    if (op == spv::OpDecorate && instruction[2] == spv::DecorationSpecId) declared.insert(instruction[3]);
    kept.insert(kept.end(), instruction.begin(), instruction.end());
  }
  words = std::move(kept);
  return entry != 0 && std::ranges::all_of(constants, [&](const auto& constant) {
           return declared.contains(constant.first);
         });
}

}  // namespace

std::vector<std::uint32_t> spirv_words(std::span<const std::byte> binary) {
  std::vector<std::uint32_t> words(binary.size() / sizeof(std::uint32_t));
  if (words.size() < kHeaderWords || binary.size() % sizeof(std::uint32_t) != 0) return {};
  std::memcpy(words.data(), binary.data(), binary.size());
  if (words[0] == __builtin_bswap32(spv::MagicNumber)) {
    for (std::uint32_t& word : words) word = __builtin_bswap32(word);
  }
  return words[0] == spv::MagicNumber ? words : std::vector<std::uint32_t>();
}

Specialization specialize(const std::vector<std::uint32_t>& words, Stage stage,
                          const std::string& entry_point,
                          const std::map<std::uint32_t, std::uint32_t>& constants) {
  Specialization result{.fault = Specialization::Fault::kInvalidModule,
                        .source = {.version = 460, .entry_point = entry_point}};
  const auto to_log = [&result](spv_message_level_t, const char*, const spv_position_t&, const char* text) {
    result.log += "ERROR: " + std::string(text) + "\n";
  };
  spvtools::ValidatorOptions options;
  options.SetSkipBlockLayout(true);
  spvtools::SpirvTools tools(kEnvironment);
  tools.SetMessageConsumer(to_log);
  if (!tools.Validate(words.data(), words.size(), options)) return result;

  std::vector<std::uint32_t> chosen = words;
  if (entry_point.empty() || !keep_entry_point(chosen, stage, entry_point, constants)) {
    return {.fault = Specialization::Fault::kUnknownName,
            .log = "ERROR: the module lacks the entry point or a constant\n"};
  }
  std::unordered_map<std::uint32_t, std::vector<std::uint32_t>> values;
  for (const auto& [number, bits] : constants) values[number] = {bits};
  spvtools::Optimizer optimizer(kEnvironment);
  optimizer.SetMessageConsumer(to_log);
  optimizer.RegisterPass(spvtools::CreateFlattenDecorationPass())
      .RegisterPass(spvtools::CreateSetSpecConstantDefaultValuePass(values))
      .RegisterPass(spvtools::CreateFreezeSpecConstantValuePass())
      .RegisterPass(spvtools::CreateFoldSpecConstantOpAndCompositePass())
      .RegisterPass(spvtools::CreateEliminateDeadFunctionsPass());
  if (optimizer.Run(chosen.data(), chosen.size(), &result.source.spirv, options, true))
    result.fault = Specialization::Fault::kNone;
  return result;
}

}  // namespace glw::soft::glsl
