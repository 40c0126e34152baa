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

struct Levels {
  Ints level;
  Floats blend;  // the share of the next level
  Mask linear;
};

struct Footprint : Levels {
  Vector3 coordinates;  // for a cube, within the face
  Ints face;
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

// A copy of what chooses the levels, which can stay in the processor's registers from vector to vector.
class LevelRule {
 public:
  HWY_INLINE explicit LevelRule(const TextureUnit& unit)
      : bias_(unit.sampler->lod_bias),
        min_lod_(unit.sampler->min_lod),
        max_lod_(unit.sampler->max_lod),
        last_level_(unit.mip_filter == MipFilter::kNone ? 0 : static_cast<float>(unit.levels - 1)),
        blends_(unit.mip_filter == MipFilter::kLinear),
        min_linear_(unit.min_linear),
        mag_linear_(unit.mag_linear) {}

  // Of a call that names it.
  [[nodiscard]] HWY_INLINE Floats level_of_detail(Floats lod) const {
    return clamp(lod + bias_, min_lod_, max_lod_);
  }
  [[nodiscard]] HWY_INLINE Floats level_of_detail(Floats bias, Floats squared_step) const {
    return clamp(bias + bias_ + rough_log2(minimum(squared_step, floats(0x1p100F))) * 0.5F, min_lod_,
                 max_lod_);
  }

  [[nodiscard]] HWY_INLINE Levels choose(Floats lod) const {
    const Mask linear = min_linear_ == mag_linear_ ? every_lane(mag_linear_)
                        : min_linear_              ? less(0, lod)
                                                   : ~less(0, lod);
    lod = clamp(lod, 0, last_level_);
    if (!blends_) return {truncate(ceil(lod - 0.5F)), floats(0), linear};
    return {truncate(lod), lod - floor(lod), linear};
  }

 private:
  float bias_;
  float min_lod_;
  float max_lod_;
  float last_level_;
  bool blends_;
  bool min_linear_;
  bool mag_linear_;
};

HWY_INLINE Footprint find_footprint(const TextureUnit& unit, const CallLanes& lanes) {
  Footprint footprint = {
      {ints(0), floats(0), every_lane(unit.mag_linear)}, lanes.operands(lanes.call.coordinates), ints(0)};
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
  if (!unit.needs_lod()) return footprint;
  const LevelRule rule(unit);
  const Floats operand = lanes.operand(lanes.call.lod);
  const Floats lod = needs_step ? rule.level_of_detail(operand, squared_step) : rule.level_of_detail(operand);
  return {rule.choose(lod), footprint.coordinates, footprint.face};
}

// Gives 1 where a reference passes the sampler's comparison with a depth, and 0 elsewhere.
class DepthComparison {
 public:
  HWY_INLINE explicit DepthComparison(const TextureUnit& unit)
      : DepthComparison(Comparison(unit.sampler->compare), unit.codec.encoding != gl::Encoding::kFloat) {}

  [[nodiscard]] HWY_INLINE Floats operator()(Floats reference, Floats depth) const {
    if (clamps_) reference = saturate(reference);
    const auto where = [](Mask mask, Floats value)
                           HWY_ATTR { return hn::IfThenElseZero(mask, as_ints(value)); };
    return as_floats(where(less(reference, depth), if_less_) | where(equal(reference, depth), if_equal_) |
                     where(less(depth, reference), if_greater_));
  }

 private:
  HWY_INLINE DepthComparison(Comparison passes, bool clamps)
      : if_less_(floats(passes.less ? 1 : 0)),
        if_equal_(floats(passes.equal ? 1 : 0)),
        if_greater_(floats(passes.greater ? 1 : 0)),
        clamps_(clamps) {}

  Floats if_less_;
  Floats if_equal_;
  Floats if_greater_;
  bool clamps_;
};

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
