// The names by which an assembly program reaches state, attributes and results (ARB_vertex_program, section
// 2.14.3, and ARB_fragment_program, section 3.11.3).
#include "soft/assembly/scanner.h"

namespace glw::soft::assembly {
namespace {

namespace slot = shader::slot;

const shader::StateUniforms& kState = shader::StageBuilder::kStateLayout;

// Null stands for a component of (0, 0, 0, 1).
Parameter gathered(const std::array<const float*, 4>& members) {
  Parameter parameter{.kind = Parameter::Kind::kState, .constant = {0, 0, 0, 1}};
  for (int i = 0; i < 4; ++i) {
    if (members[i] != nullptr)
      parameter.offsets[i] = static_cast<int>(reinterpret_cast<const char*>(members[i]) -
                                              reinterpret_cast<const char*>(&kState));
  }
  return parameter;
}

Parameter whole(const Vec4& member) { return gathered({member.data(), &member[1], &member[2], &member[3]}); }
Parameter extended(const Vec3& member, const float* last) {
  return gathered({member.data(), &member[1], &member[2], last});
}

int face(Scanner& scanner) { return scanner.accept_member_of({"front", "back"}).value_or(0); }

Parameter material(Scanner& scanner) {
  const auto& from = kState.materials[face(scanner)];
  if (scanner.accept_member("shininess")) return gathered({&from.shininess});
  return whole(
      *std::array{&from.ambient, &from.diffuse, &from.specular,
                  &from.emission}[scanner.member_of({"ambient", "diffuse", "specular", "emission"})]);
}

Parameter light(Scanner& scanner) {
  const auto& from = kState.lights[scanner.subscript(kMaxLights)];
  if (scanner.accept_member("attenuation")) return extended(from.attenuation, &from.spot_exponent);
  if (scanner.accept_member("spot")) {
    scanner.member_of({"direction"});
    return extended(from.spot_direction, &from.spot_cos_cutoff);
  }
  return whole(*std::array{
      &from.ambient, &from.diffuse, &from.specular, &from.position,
      &from.half_vector}[scanner.member_of({"ambient", "diffuse", "specular", "position", "half"})]);
}

Parameter light_model(Scanner& scanner) {
  if (scanner.accept_member("ambient")) return whole(kState.light_model_ambient);
  const int side = face(scanner);
  scanner.member_of({"scenecolor"});
  return whole(kState.scene_colors[side]);
}

Parameter light_product(Scanner& scanner) {
  const int index = scanner.subscript(kMaxLights);
  const auto& from = kState.light_products[face(scanner)][index];
  return whole(*std::array{&from.ambient, &from.diffuse,
                           &from.specular}[scanner.member_of({"ambient", "diffuse", "specular"})]);
}

Parameter generator_plane(Scanner& scanner) {
  const int unit = scanner.optional_subscript(kFixedTextureUnits);
  const auto& planes = scanner.member_of({"eye", "object"}) == 0 ? kState.eye_planes : kState.object_planes;
  return whole(planes[scanner.member_of({"s", "t", "r", "q"})][unit]);
}

// A name that has only one member.
Parameter then(Scanner& scanner, std::string_view member, const Parameter& parameter) {
  scanner.member_of({member});
  return parameter;
}

Parameter single_vector(Scanner& scanner) {
  if (scanner.accept_member("material")) return material(scanner);
  if (scanner.accept_member("light")) return light(scanner);
  if (scanner.accept_member("lightmodel")) return light_model(scanner);
  if (scanner.accept_member("lightprod")) return light_product(scanner);
  if (scanner.accept_member("texgen")) return generator_plane(scanner);
  if (scanner.accept_member("texenv"))
    return then(scanner, "color",
                whole(kState.environment_colors[scanner.optional_subscript(kFixedTextureUnits)]));
  if (scanner.accept_member("clip"))
    return then(scanner, "plane", whole(kState.clip_planes[scanner.subscript(kMaxClipPlanes)]));
  if (scanner.accept_member("depth")) return then(scanner, "range", extended(kState.depth_range, nullptr));
  if (scanner.member_of({"fog", "point"}) == 0) {
    const auto& fog = kState.fog;
    return scanner.member_of({"color", "params"}) == 0
               ? whole(fog.color)
               : gathered({&fog.density, &fog.start, &fog.end, &fog.scale});
  }
  const auto& point = kState.point;
  return scanner.member_of({"attenuation", "size"}) == 0
             ? extended(point.attenuation, nullptr)
             : gathered({&point.size, &point.min_size, &point.max_size, &point.fade_threshold});
}

std::vector<Parameter> matrix_rows(Scanner& scanner, bool in_array) {
  enum Which : int { kModelview, kProjection, kCombined, kTexture, kProgram };
  const int which = scanner.member_of({"modelview", "projection", "mvp", "texture", "program"});
  const int index = which == kProgram
                        ? scanner.subscript(kProgramMatrices)
                        : scanner.optional_subscript(which == kTexture ? kFixedTextureUnits : 1);
  const int form = scanner.accept_member_of({"inverse", "transpose", "invtrans"}).value_or(-1) + 1;
  const bool names_rows = scanner.accept_member("row");
  if (!names_rows && !in_array) scanner.fail("expected a row of the matrix");
  const auto [first, end] = names_rows ? scanner.range(4, in_array) : std::pair(0, 4);

  const Matrix& matrix = which == kModelview    ? kState.modelview[form]
                         : which == kProjection ? kState.projection[form]
                         : which == kCombined   ? kState.modelview_projection[form]
                                                : kState.texture_matrices[form][index];
  const auto& elements = matrix.elements;
  std::vector<Parameter> rows;
  for (int row = first; row < end; ++row) {
    rows.push_back(
        which == kProgram
            ? Parameter{.kind = Parameter::Kind::kProgramMatrix, .index = index, .form = form, .row = row}
            : gathered({&elements[row], &elements[4 + row], &elements[8 + row], &elements[12 + row]}));
  }
  return rows;
}

bool is_secondary(Scanner& scanner) { return scanner.accept_member_of({"primary", "secondary"}) == 1; }

}  // namespace

std::vector<Parameter> state_binding(Scanner& scanner, bool in_array) {
  return scanner.accept_member("matrix") ? matrix_rows(scanner, in_array)
                                         : std::vector{single_vector(scanner)};
}

std::vector<Parameter> program_binding(Scanner& scanner, bool in_array) {
  const bool is_local = scanner.member_of({"env", "local"}) == 1;
  const auto [first, end] = scanner.range(is_local ? kMaxParameters : kMaxEnvironmentParameters, in_array);
  std::vector<Parameter> parameters;
  for (int index = first; index < end; ++index)
    parameters.push_back(
        {.kind = is_local ? Parameter::Kind::kLocal : Parameter::Kind::kEnvironment, .index = index});
  return parameters;
}

int input_binding(Scanner& scanner, ir::Stage stage) {
  const bool is_vertex = stage == ir::Stage::kVertex;
  if (scanner.accept_member("position")) return is_vertex ? attribute::kPosition : kFragmentPosition;
  if (scanner.accept_member("fogcoord")) return is_vertex ? attribute::kFogCoordinate : slot::kFog;
  if (scanner.accept_member("color")) {
    if (is_secondary(scanner)) return is_vertex ? attribute::kSecondaryColor : slot::kSecondaryColor;
    return is_vertex ? attribute::kColor : slot::kColor;
  }
  if (is_vertex && scanner.accept_member("normal")) return attribute::kNormal;
  if (is_vertex && scanner.accept_member("attrib"))
    return attribute::kGeneric + scanner.subscript(kMaxGenericAttributes);
  scanner.member_of({"texcoord"});
  const int unit = scanner.optional_subscript(kFixedTextureUnits);
  return is_vertex ? attribute::kTexCoord + unit : slot::kTexCoord + 4 * unit;
}

int output_binding(Scanner& scanner, const Program& program) {
  if (program.stage == ir::Stage::kFragment) {
    if (scanner.member_of({"color", "depth"}) == 1) return ir::result::kDepth;
    return ir::result::kColor +
           4 * (program.names_draw_buffers ? scanner.optional_subscript(ir::result::kColorCount) : 0);
  }
  if (!program.position_invariant && scanner.accept_member("position")) return slot::kPosition;
  if (scanner.accept_member("fogcoord")) return slot::kFog;
  if (scanner.accept_member("pointsize")) return slot::kPointSize;
  if (scanner.member_of({"color", "texcoord"}) == 1)
    return slot::kTexCoord + 4 * scanner.optional_subscript(kFixedTextureUnits);
  const int side = face(scanner);
  return (is_secondary(scanner) ? slot::kSecondaryColor : slot::kColor) + side * slot::kBackOffset;
}

}  // namespace glw::soft::assembly
