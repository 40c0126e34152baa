// Where a texture is sampled: the cube face, the level of detail and the levels (OpenGL 3.3, 3.8.10 and 11).
#if defined(GLW_SIMD_FOOTPRINT) == defined(HWY_TARGET_TOGGLE)
#ifdef GLW_SIMD_FOOTPRINT
#undef GLW_SIMD_FOOTPRINT
#else
#define GLW_SIMD_FOOTPRINT
#endif

#include "soft/pipeline/invocation.h"
#include "soft/pipeline/simd/maths-inl.h"
#include "soft/pipeline/surface.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {

inline constexpr float kFarthestTexel = 0x1p22F;

struct Vector3 {
  Floats axes[3];

  Floats& operator[](int i) { return axes[i]; }
  const Floats& operator[](int i) const { return axes[i]; }
};

// One vector's share of a texture call.
struct CallLanes {
  const ir::TextureCall& call;
  float* registers;
  int first;

  // An operand that the call does not have is 0.
  [[nodiscard]] HWY_INLINE Floats operand(ir::Register source) const {
    return source == ir::kNoRegister ? floats(0) : load(registers + source + first);
  }
  [[nodiscard]] HWY_INLINE Vector3 operands(const std::array<ir::Register, 3>& sources) const {
    return {{operand(sources[0]), operand(sources[1]), operand(sources[2])}};
  }

  // How a coordinate changes across the quad; `kStep` is 1 for x and 4 for y.
  template <int kStep>
  [[nodiscard]] HWY_INLINE Floats change(int axis) const {
    if (call.op == ir::TextureOp::kGradient) return operand(kStep == 1 ? call.ddx[axis] : call.ddy[axis]);
    if (call.coordinates[axis] == ir::kNoRegister) return floats(0);
    constexpr int kCorner = ~(1 | kBlockSize);
    const float* lanes = registers + call.coordinates[axis];
    return in_quad<kCorner, kStep>(lanes, first) - in_quad<kCorner, 0>(lanes, first);
  }
};

// OpenGL 3.3, table 3.21.
class CubeFace {
 public:
  HWY_INLINE explicit CubeFace(const Vector3& direction) {
    const Floats x = hn::Abs(direction[0]);
    const Floats y = hn::Abs(direction[1]);
    along_z_ = less_equal(maximum(x, y), hn::Abs(direction[2]));
    along_x_ = ~along_z_ & less(y, x);
    sign_ = as_ints(major(direction)) & kSignBit;
  }

  [[nodiscard]] HWY_INLINE Ints number() const {
    return select(along_x_, ints(0), select(along_z_, ints(4), ints(2))) | (sign_ >> 31);
  }

  // (sc, tc, |ma|), of the direction itself or of a change of it.
  [[nodiscard]] HWY_INLINE Vector3 turn(const Vector3& v) const {
    return {{select(along_x_, hn::Neg(outwards(v[2])), select(along_z_, outwards(v[0]), v[0])),
             select(along_x_ | along_z_, hn::Neg(v[1]), outwards(v[2])), outwards(major(v))}};
  }

 private:
  [[nodiscard]] HWY_INLINE Floats major(const Vector3& v) const {
    return select(along_x_, v[0], select(along_z_, v[2], v[1]));
  }
  [[nodiscard]] HWY_INLINE Floats outwards(Floats value) const { return as_floats(as_ints(value) ^ sign_); }

  Mask along_x_;
  Mask along_z_;
  Ints sign_;
};

struct Footprint {
  Vector3 coordinates;  // for a cube, within the face
  Ints face;
  Ints level;
  Floats blend;  // the share of the next level
  Mask linear;
};

// Linear between powers of two, as in llvmpipe. That is within the bounds that the specification sets.
HWY_INLINE Floats rough_log2(Floats x) {
  return to_floats(as_ints(x) - (kExponentBias << kMantissaBits)) * 0x1p-23F;
}

// The square of the distance, in texels, that one pixel in x or in y moves.
template <int kStep>
HWY_INLINE Floats flat_step(const TextureUnit& unit, const CallLanes& lanes) {
  const Image& base = unit.images[0];
  const auto squared = [&](int axis, int size) HWY_ATTR {
    const Floats texels = lanes.change<kStep>(axis) * static_cast<float>(unit.normalized ? size : 1);
    return texels * texels;
  };
  Floats sum = squared(0, base.width);
  if (unit.axes > 1) sum = sum + squared(1, base.height);
  if (unit.axes > 2) sum = sum + squared(2, base.depth);
  return sum;
}

template <int kStep>
HWY_INLINE Floats cube_step(const TextureUnit& unit, const CallLanes& lanes, const CubeFace& face,
                            const Vector3& at) {
  const Vector3 change =
      face.turn({{lanes.change<kStep>(0), lanes.change<kStep>(1), lanes.change<kStep>(2)}});
  const Floats scale = static_cast<float>(unit.images[0].width) / 2 / (at[2] * at[2]);
  const Floats s = (change[0] * at[2] - at[0] * change[2]) * scale;
  const Floats t = (change[1] * at[2] - at[1] * change[2]) * scale;
  return s * s + t * t;
}

// `squared_step` is ignored if the call names its level of detail.
HWY_INLINE Floats level_of_detail(const TextureUnit& unit, const CallLanes& lanes, Floats squared_step) {
  const Sampler& sampler = *unit.sampler;
  Floats lod = lanes.operand(lanes.call.lod) + sampler.lod_bias;
  if (lanes.call.op != ir::TextureOp::kLod)
    lod = lod + rough_log2(minimum(squared_step, floats(0x1p100F))) * 0.5F;
  return clamp(lod, sampler.min_lod, sampler.max_lod);
}

HWY_INLINE void choose_levels(const TextureUnit& unit, Floats lod, Footprint& footprint) {
  if (unit.min_linear != unit.mag_linear) footprint.linear = unit.min_linear ? less(0, lod) : ~less(0, lod);
  if (unit.mip_filter == MipFilter::kNone) return;
  lod = clamp(lod, 0, static_cast<float>(unit.levels - 1));
  const Floats level = unit.mip_filter == MipFilter::kLinear ? floor(lod) : ceil(lod - 0.5F);
  footprint.level = round_small(level);
  if (unit.mip_filter == MipFilter::kLinear) footprint.blend = lod - level;
}

HWY_INLINE Footprint find_footprint(const TextureUnit& unit, const CallLanes& lanes) {
  Footprint footprint = {lanes.operands(lanes.call.coordinates), ints(0), ints(0), floats(0),
                         every_lane(unit.mag_linear)};
  const bool needs_step = unit.needs_lod() && lanes.call.op != ir::TextureOp::kLod;
  Floats squared_step = floats(0);
  if (unit.cube) {
    const CubeFace face(footprint.coordinates);
    const Vector3 at = face.turn(footprint.coordinates);
    const Floats scale = 0.5F / at[2];
    footprint.coordinates = {
        {at[0] * scale + 0.5F, at[1] * scale + 0.5F, lanes.operand(lanes.call.cube_layer)}};
    footprint.face = face.number();
    if (needs_step)
      squared_step =
          maximum(cube_step<1>(unit, lanes, face, at), cube_step<kBlockSize>(unit, lanes, face, at));
  } else if (needs_step) {
    squared_step = maximum(flat_step<1>(unit, lanes), flat_step<kBlockSize>(unit, lanes));
  }
  if (unit.needs_lod()) choose_levels(unit, level_of_detail(unit, lanes, squared_step), footprint);
  return footprint;
}

// 1 where the call's reference passes the sampler's comparison with `depth`, and 0 elsewhere.
HWY_INLINE Floats compare_depth(const TextureUnit& unit, const CallLanes& lanes, Floats depth) {
  Floats reference = lanes.operand(lanes.call.reference);
  if (unit.codec.encoding != gl::Encoding::kFloat) reference = saturate(reference);
  const Comparison comparison(unit.sampler->compare);
  const Mask passes = (every_lane(comparison.less) & less(reference, depth)) |
                      (every_lane(comparison.equal) & equal(reference, depth)) |
                      (every_lane(comparison.greater) & less(depth, reference));
  return select(passes, floats(1), floats(0));
}

HWY_INLINE Ints layer_at(Floats coordinate, int count) {
  return round_small(floor(clamp(coordinate + 0.5F, 0, static_cast<float>(count - 1))));
}

// A number for the image and the filter together.
HWY_INLINE Ints filter_key(Ints image, Mask linear) {
  return subtract(add(image, image), as_booleans(linear));
}

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
