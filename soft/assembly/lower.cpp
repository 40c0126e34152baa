// An assembly program as IR. It has no branches, so each register is simply its latest value.
#include <map>

#include "soft/assembly/program.h"

namespace glw::soft::assembly {
namespace {

using namespace shader;
using File = Register::File;
using ir::Op;

const StateUniforms& kState = StageBuilder::kStateLayout;

Reals repeated(Real value) { return Reals(4, value); }

// Unlike GLSL's pow, both languages give 1 for any number to the power of 0.
Real power(Real base, Real exponent) {
  return select(exponent.apply(Op::kEqual, base.constant(0)).value, base.constant(1),
                base.apply(Op::kPow, exponent));
}

Reals lighting_coefficients(const Reals& v) {
  const Real zero = v[0].constant(0);
  const Real exponent = min(max(v[3], zero.constant(-128)), zero.constant(128));
  return {zero.constant(1), max(v[0], zero), select(v[0] > 0, power(max(v[1], zero), exponent), zero),
          zero.constant(1)};
}

Reals logarithm_parts(Real x) {
  const Real logarithm = abs(x).apply(Op::kLog2);
  const Real whole = logarithm.apply(Op::kFloor);
  return {whole, abs(x) / whole.apply(Op::kExp2), logarithm, x.constant(1)};
}

Real on_component(Opcode opcode, const std::vector<Reals>& in, int i) {
  const Real a = in[0][i];
  const Real b = in[in.size() > 1 ? 1 : 0][i];
  const Real c = in.back()[i];
  switch (opcode) {
    case Opcode::kAbs: return abs(a);
    case Opcode::kAdd: return a + b;
    case Opcode::kCmp: return select(a < 0, b, c);
    case Opcode::kCos: return a.apply(Op::kCos);
    case Opcode::kEx2: return a.apply(Op::kExp2);
    case Opcode::kFlr: return a.apply(Op::kFloor);
    case Opcode::kFrc: return a.apply(Op::kFract);
    case Opcode::kLg2: return a.apply(Op::kLog2);
    case Opcode::kLrp: return mix(c, b, a);
    case Opcode::kMad: return a * b + c;
    case Opcode::kMax: return max(a, b);
    case Opcode::kMin: return min(a, b);
    case Opcode::kMul: return a * b;
    case Opcode::kPow: return power(a, b);
    case Opcode::kRcp: return 1 / a;
    case Opcode::kRsq: return inverse_sqrt(abs(a));
    case Opcode::kScs: return a.apply(i == 0 ? Op::kCos : Op::kSin);
    case Opcode::kSge: return select(b.apply(Op::kLessEqual, a).value, a.constant(1), a.constant(0));
    case Opcode::kSin: return a.apply(Op::kSin);
    case Opcode::kSlt: return select(a < b, a.constant(1), a.constant(0));
    case Opcode::kSub: return a - b;
    case Opcode::kXpd:
      return in[0][(i + 1) % 3] * in[1][(i + 2) % 3] - in[0][(i + 2) % 3] * in[1][(i + 1) % 3];
    default: return a;
  }
}

Reals compute(Opcode opcode, const std::vector<Reals>& in) {
  const Reals& a = in[0];
  const Reals& b = in.back();
  switch (opcode) {
    case Opcode::kDp3: return repeated(dot(xyz(a), b));
    case Opcode::kDp4: return repeated(dot(a, b));
    case Opcode::kDph: return repeated(dot(xyz(a), b) + b[3]);
    case Opcode::kDst: return {a[0].constant(1), a[1] * b[1], a[2], b[3]};
    case Opcode::kExp:
      return {a[0].apply(Op::kFloor).apply(Op::kExp2), a[0].apply(Op::kFract), a[0].apply(Op::kExp2),
              a[0].constant(1)};
    case Opcode::kLit: return lighting_coefficients(a);
    case Opcode::kLog: return logarithm_parts(a[0]);
    default:
      return {on_component(opcode, in, 0), on_component(opcode, in, 1), on_component(opcode, in, 2),
              on_component(opcode, in, 3)};
  }
}

class Lowering {
 public:
  Lowering(const Program& program, const VariantKey& key)
      : program_(program),
        key_(key),
        builder_(program.stage),
        temporaries_(program.temporaries, repeated(builder_.number(0))),
        address_(builder_.integer(0)) {}

  CompiledStage run() {
    for (const Instruction& instruction : program_.instructions) execute(instruction);
    program_.stage == ir::Stage::kVertex ? write_vertex() : write_fragment();
    CompiledStage compiled = builder_.finish();
    for (const Parameter& parameter : program_.parameters) {
      for (const int offset : parameter.offsets)
        compiled.state_parts |= offset == Parameter::kNoOffset ? 0 : state_part_at(offset);
    }
    return compiled;
  }

 private:
  Reals fragment_position() {
    const auto system = [this](ir::System which) { return builder_.real(builder_.system(which)); };
    const Real y = system(ir::System::kFragCoordY);
    const float shift = program_.pixel_center_integer ? 0.5F : 0;
    return {system(ir::System::kFragCoordX) - shift,
            (program_.origin_upper_left ? builder_.state(kState.framebuffer_height) - y : y) - shift,
            system(ir::System::kFragCoordZ), system(ir::System::kFragCoordW)};
  }

  Reals input(int index) {
    if (program_.stage == ir::Stage::kVertex) return builder_.read_attribute(index);
    if (index == kFragmentPosition) return fragment_position();
    Reals value = {builder_.number(0), builder_.number(0), builder_.number(0), builder_.number(1)};
    const ir::Interpolation how =
        index < slot::kFog ? ir::Interpolation::kShadeModel : ir::Interpolation::kSmooth;
    for (int i = 0; i < (index == slot::kFog ? 1 : 4); ++i)
      value[i].value = builder_.read_varying(index + i, key_.input, how);
    return value;
  }

  Reals parameter(const Source& source) {
    const Parameter& bound = program_.parameters[source.from.index];
    ir::Value more_bytes;
    if (source.relative) {
      const ir::Value element =
          builder_.op(Op::kUintMin, builder_.op(Op::kIntAdd, address_, builder_.integer(*source.relative)),
                      builder_.integer(source.from.array_size - 1));
      more_bytes = builder_.op(Op::kIntMul, element, builder_.bits(sizeof(Vec4)));
    }
    Reals value;
    for (std::size_t i = 0; i < 4; ++i) {
      const bool is_known = bound.kind == Parameter::Kind::kConstant && !source.relative;
      value.push_back(
          is_known ? builder_.number(bound.constant[i])
                   : builder_.real(builder_.uniform(
                         kProgramBuffer, source.from.index * sizeof(Vec4) + i * sizeof(float), more_bytes)));
    }
    return value;
  }

  Reals read(const Source& source) {
    Reals whole = source.from.file == File::kTemporary ? temporaries_[source.from.index]
                  : source.from.file == File::kInput   ? input(source.from.index)
                                                       : parameter(source);
    whole.insert(whole.end(), {builder_.number(0), builder_.number(1)});
    Reals chosen;
    for (int i = 0; i < 4; ++i)
      chosen.push_back(source.negated[i] ? -whole[source.swizzle[i]] : whole[source.swizzle[i]]);
    return chosen;
  }

  Reals sample(const Instruction& instruction, Reals at) {
    const TextureUse& use = program_.textures[instruction.texture];
    const bool has_three =
        use.target == GL_TEXTURE_3D || use.target == GL_TEXTURE_CUBE_MAP || use.target == GL_TEXTURE_2D_ARRAY;
    ir::TextureRequest request{.unit = key_.first_texture + instruction.texture};
    if (instruction.opcode == Opcode::kTxb) request.lod = at[3].value;
    if (instruction.opcode == Opcode::kTxp) at = scaled(at, 1 / at[3]);
    for (int axis = 0; axis < (use.target == GL_TEXTURE_1D ? 1 : has_three ? 3 : 2); ++axis)
      request.coordinates[axis] = at[axis].value;
    if (use.shadow) request.reference = at[has_three ? 3 : 2].value;
    Reals texel;
    for (const ir::Value channel : builder_.texture(request)) texel.push_back(builder_.real(channel));
    return texel;
  }

  void kill_if_negative(const Reals& value) {
    builder_.begin_if(builder_.op(Op::kOr, builder_.op(Op::kOr, value[0] < 0, value[1] < 0),
                                  builder_.op(Op::kOr, value[2] < 0, value[3] < 0)));
    builder_.discard();
    builder_.end();
  }

  void execute(const Instruction& instruction) {
    std::vector<Reals> in;
    for (const Source& source : instruction.sources) in.push_back(read(source));
    if (instruction.opcode == Opcode::kKil) return kill_if_negative(in[0]);
    if (instruction.opcode == Opcode::kArl) {
      address_ = in[0][0].apply(Op::kFloor).apply(Op::kFloatToInt).value;
      return;
    }
    const bool samples = instruction.opcode >= Opcode::kTex && instruction.opcode <= Opcode::kTxp;
    const Reals result = samples ? sample(instruction, in[0]) : compute(instruction.opcode, in);
    const Register& to = instruction.destination;
    for (int i = 0; i < 4; ++i) {
      if ((instruction.write_mask >> i & 1) == 0) continue;
      const Real value = instruction.saturates ? saturate(result[i]) : result[i];
      if (to.file == File::kTemporary) {
        temporaries_[to.index][i] = value;
      } else if (const std::optional<int> place = output_place(to.index, i)) {
        outputs_[*place] = value.value;
      }
    }
  }

  // Of a result that is a single number, only one component counts.
  [[nodiscard]] std::optional<int> output_place(int first, int component) const {
    const bool is_vertex = program_.stage == ir::Stage::kVertex;
    const bool is_scalar =
        is_vertex ? first == slot::kFog || first == slot::kPointSize : first == ir::result::kDepth;
    if (!is_scalar) return first + component;
    return component == (is_vertex ? 0 : 2) ? std::optional(first) : std::nullopt;
  }

  void write_vertex() {
    if (program_.position_invariant) {
      const Reals position = builder_.read_attribute(attribute::kPosition);
      const Reals clip = transform(builder_.state(kState.modelview_projection[0]), position);
      const Reals eye = transform(builder_.state(kState.modelview[0]), position);
      for (int i = 0; i < 4; ++i) {
        outputs_[slot::kPosition + i] = clip[i].value;
        outputs_[slot::kClipVertex + i] = eye[i].value;
      }
    }
    builder_.write_vertex(outputs_, key_.output);
  }

  void write_fragment() {
    for (int index = 0; index < ir::result::kCount; ++index) {
      if (!outputs_[index]) continue;
      Real value = builder_.real(outputs_[index]);
      if (program_.fog != GL_NONE && index < 3)
        value = builder_.fogged(saturate(value), index, program_.fog, input(slot::kFog)[0]);
      builder_.output(index, value.value);
    }
  }

  const Program& program_;
  const VariantKey& key_;
  StageBuilder builder_;
  std::vector<Reals> temporaries_;
  ir::Value address_;
  SlotValues outputs_;
};

}  // namespace

shader::CompiledStage lower(const Program& program, const VariantKey& key) {
  return Lowering(program, key).run();
}

}  // namespace glw::soft::assembly
