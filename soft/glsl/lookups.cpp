// SPIR-V's instructions on sampled images, as requests to the pipeline's textures.
#include "soft/glsl/operations.h"

namespace glw::soft::glsl {
namespace {

using ir::TextureOp;

class Lookup {
 public:
  Lookup(const Operation& operation, const SamplerKind& kind, const Sampling& sample)
      : operation_(operation), code_(operation.instruction.op), kind_(kind), sample_(sample) {}

  std::array<ir::Value, 4> run() {
    if (code_ == spv::OpImageQuerySamples) return sample_({.op = TextureOp::kSamples});
    if (code_ == spv::OpImageQuerySize || code_ == spv::OpImageQuerySizeLod ||
        code_ == spv::OpImageQueryLevels) {
      std::array<ir::Value, 4> size = sample_(
          {.op = TextureOp::kSize, .lod = has_more() ? next()[0].value : operation_.builder.integer(0)});
      if (code_ == spv::OpImageQueryLevels) size[0] = size[3];
      return size;
    }
    read_coordinates();
    if (code_ == spv::OpImageGather) request_.component = static_cast<int>(constant_operand().at(0) % 4);
    const std::uint32_t present = has_more() ? operation_.instruction.operands[next_++] : 0;
    read_optional_operands(present);
    request_.op = operation_of(present);
    if (request_.op == TextureOp::kFetch && !request_.lod) request_.lod = operation_.builder.integer(0);
    return offsets_.empty() ? sample_(request_) : gather_with_offsets();
  }

 private:
  [[nodiscard]] bool has_more() const { return next_ < operation_.instruction.operands.size(); }
  const Scalars& next() { return operation_.operand(next_++); }

  const std::vector<std::uint32_t>& constant_operand() {
    const std::vector<std::uint32_t>* words =
        operation_.module.constant(operation_.instruction.operands[next_++]);
    if (words == nullptr) lack("gathering a component that is not constant");
    return *words;
  }

  void read_coordinates() {
    const bool projects =
        code_ >= spv::OpImageSampleProjImplicitLod && code_ <= spv::OpImageSampleProjDrefExplicitLod;
    const bool compares = code_ == spv::OpImageSampleDrefImplicitLod ||
                          code_ == spv::OpImageSampleDrefExplicitLod ||
                          code_ == spv::OpImageSampleProjDrefImplicitLod ||
                          code_ == spv::OpImageSampleProjDrefExplicitLod || code_ == spv::OpImageDrefGather;
    constexpr int kDimensions[] = {1, 2, 3, 3, 2, 1};
    const int count = kDimensions[static_cast<int>(kind_.dimension)] +
                      (kind_.arrayed && code_ != spv::OpImageQueryLod ? 1 : 0);
    const Scalars& coordinates = next();
    const auto projected = [&](shader::Real value) {
      return (projects ? value * (1 / coordinates.at(count)) : value).value;
    };
    for (int axis = 0; axis < count; ++axis)
      (axis < 3 ? request_.coordinates[axis] : request_.cube_layer) = projected(coordinates.at(axis));
    if (compares) request_.reference = projected(next()[0]);
  }

  void read_optional_operands(std::uint32_t present) {
    const auto take = [&](std::uint32_t mask, std::span<ir::Value> into) {
      if ((present & mask) == 0) return;
      const Scalars& values = next();
      for (std::size_t i = 0; i < std::min(values.size(), into.size()); ++i) into[i] = values[i].value;
    };
    take(spv::ImageOperandsBiasMask | spv::ImageOperandsLodMask, {&request_.lod, 1});
    take(spv::ImageOperandsGradMask, request_.ddx);
    take(spv::ImageOperandsGradMask, request_.ddy);
    take(spv::ImageOperandsConstOffsetMask | spv::ImageOperandsOffsetMask, request_.offset);
    if ((present & spv::ImageOperandsConstOffsetsMask) != 0) offsets_ = next();
    take(spv::ImageOperandsSampleMask, {&request_.lod, 1});
  }

  [[nodiscard]] TextureOp operation_of(std::uint32_t present) const {
    if (code_ == spv::OpImageFetch) return TextureOp::kFetch;
    if (code_ == spv::OpImageGather || code_ == spv::OpImageDrefGather) return TextureOp::kGather;
    if (code_ == spv::OpImageQueryLod) return TextureOp::kQueryLod;
    if ((present & spv::ImageOperandsGradMask) != 0) return TextureOp::kGradient;
    return (present & spv::ImageOperandsLodMask) != 0 ? TextureOp::kLod : TextureOp::kSample;
  }

  // Each channel is the lower left texel of a footprint of its own.
  std::array<ir::Value, 4> gather_with_offsets() {
    std::array<ir::Value, 4> texels;
    for (std::size_t channel = 0; channel < texels.size(); ++channel) {
      request_.offset = {offsets_.at(2 * channel).value, offsets_.at(2 * channel + 1).value};
      texels[channel] = sample_(request_)[3];
    }
    return texels;
  }

  const Operation& operation_;
  const spv::Op code_;
  const SamplerKind& kind_;
  const Sampling& sample_;
  std::size_t next_ = 1;
  ir::TextureRequest request_;
  Scalars offsets_;
};

}  // namespace

Scalars sample_texture(const Operation& operation, const SamplerKind& kind, const Sampling& sample) {
  Scalars texel;
  for (const ir::Value channel : Lookup(operation, kind, sample).run())
    texel.push_back(operation.builder.real(channel));
  return texel;
}

}  // namespace glw::soft::glsl
