// The matrix stacks and the user clip planes.
#include "soft/fixed/transform.h"

#include "soft/draw/topics.h"
#include "soft/fixed/parameters.h"

namespace glw::soft {
namespace {

constexpr int kMatrixElements = 16;

template <GLenum kType>
double to_double(NumberOf<kType> value) {
  return kType == GL_FIXED ? static_cast<double>(value) / 65536 : static_cast<double>(value);
}
template <GLenum kType>
float to_float(NumberOf<kType> value) {
  return static_cast<float>(to_double<kType>(value));
}

MatrixStacks::Stack& texture_stack(Context& ctx) {
  return ctx.fixed.matrices.texture[active_fixed_unit(ctx)];
}

MatrixStacks::Stack& stack_to_change(Context& ctx) {
  if (ctx.fixed.transform.matrix_mode == GL_MODELVIEW) return ctx.fixed.matrices.modelview;
  if (ctx.fixed.transform.matrix_mode == GL_PROJECTION) return ctx.fixed.matrices.projection;
  if (ctx.fixed.transform.matrix_mode != GL_TEXTURE)
    return ctx.fixed.matrices.program[ctx.fixed.transform.matrix_mode - GL_MATRIX0_ARB];
  // The vertex stage leaves out a texture matrix that is the identity.
  ctx.draw.stale = true;
  return texture_stack(ctx);
}

void load(Context& ctx, const Matrix& matrix) { stack_to_change(ctx).back() = matrix; }

void multiply(Context& ctx, const Matrix& matrix) {
  Matrix& current = stack_to_change(ctx).back();
  current = current * matrix;
}

void matrix_mode(Context& ctx, GLenum mode) {
  const bool is_for_programs = ctx.dialect_bit == kCompat && mode - GL_MATRIX0_ARB < kProgramMatrices;
  ctx.fixed.transform.matrix_mode =
      is_for_programs ? mode : require_enum(mode, {GL_MODELVIEW, GL_PROJECTION, GL_TEXTURE});
}

void push_matrix(Context& ctx) {
  MatrixStacks::Stack& stack = stack_to_change(ctx);
  require(stack.size() < kMaxMatrixStackDepth, GL_STACK_OVERFLOW);
  stack.push_back(stack.back());
}

void pop_matrix(Context& ctx) {
  MatrixStacks::Stack& stack = stack_to_change(ctx);
  require(stack.size() > 1, GL_STACK_UNDERFLOW);
  stack.pop_back();
}

void load_identity(Context& ctx) { load(ctx, {}); }

template <auto kApply, GLenum kType, bool kTransposed = false>
void apply_elements(Context& ctx, const NumberOf<kType>* elements) {
  if (elements == nullptr) return;
  Matrix matrix;
  for (int i = 0; i < kMatrixElements; ++i) matrix.elements[i] = to_float<kType>(elements[i]);
  kApply(ctx, kTransposed ? transposed(matrix) : matrix);
}

template <auto kMake, GLenum kType, typename T = NumberOf<kType>>
void multiply_by(Context& ctx, T x, T y, T z) {
  multiply(ctx, kMake(to_float<kType>(x), to_float<kType>(y), to_float<kType>(z)));
}

template <GLenum kType, typename T = NumberOf<kType>>
void rotate(Context& ctx, T degrees, T x, T y, T z) {
  multiply(ctx,
           rotation(to_float<kType>(degrees), to_float<kType>(x), to_float<kType>(y), to_float<kType>(z)));
}

template <bool kPerspective, GLenum kType, typename T = NumberOf<kType>>
void project(Context& ctx, T left, T right, T bottom, T top, T near, T far) {
  require_value(left != right && bottom != top && near != far && (!kPerspective || (near > 0 && far > 0)));
  const ViewVolume volume = {to_double<kType>(left), to_double<kType>(right), to_double<kType>(bottom),
                             to_double<kType>(top),  to_double<kType>(near),  to_double<kType>(far)};
  multiply(ctx, kPerspective ? perspective(volume) : orthographic(volume));
}

Vec4& clip_plane(Context& ctx, GLenum plane) {
  require(plane - GL_CLIP_PLANE0 < kMaxClipPlanes, GL_INVALID_ENUM);
  return ctx.fixed.transform.eye_clip_planes[plane - GL_CLIP_PLANE0];
}

void set_clip_plane(Context& ctx, GLenum plane, const Parameters& equation) {
  clip_plane(ctx, plane) = equation.vec4() * inverted(modelview_matrix(ctx));
}

Values get_clip_plane(Context& ctx, GLenum plane) { return clip_plane(ctx, plane); }

void register_transform_state(Registry& registry) {
  GLW_STATE(GL_MATRIX_MODE, kFixedFunction, enumerated(ctx.fixed.transform.matrix_mode));
  GLW_STATE(GL_MODELVIEW_MATRIX, kFixedFunction, modelview_matrix(ctx).elements);
  GLW_STATE(GL_PROJECTION_MATRIX, kFixedFunction, projection_matrix(ctx).elements);
  GLW_STATE(GL_TEXTURE_MATRIX, kFixedFunction, texture_stack(ctx).back().elements);
  GLW_STATE(GL_TRANSPOSE_MODELVIEW_MATRIX, kCompat, transposed(modelview_matrix(ctx)).elements);
  GLW_STATE(GL_TRANSPOSE_PROJECTION_MATRIX, kCompat, transposed(projection_matrix(ctx)).elements);
  GLW_STATE(GL_TRANSPOSE_TEXTURE_MATRIX, kCompat, transposed(texture_stack(ctx).back()).elements);
  GLW_STATE(GL_CURRENT_MATRIX_ARB, kCompat, stack_to_change(ctx).back().elements);
  GLW_STATE(GL_TRANSPOSE_CURRENT_MATRIX_ARB, kCompat, transposed(stack_to_change(ctx).back()).elements);
  GLW_STATE(GL_CURRENT_MATRIX_STACK_DEPTH_ARB, kCompat, stack_to_change(ctx).size());
  GLW_STATE(GL_MAX_PROGRAM_MATRICES_ARB, kCompat, kProgramMatrices);
  GLW_STATE(GL_MAX_PROGRAM_MATRIX_STACK_DEPTH_ARB, kCompat, kMaxMatrixStackDepth);
  GLW_STATE(GL_MODELVIEW_STACK_DEPTH, kFixedFunction, ctx.fixed.matrices.modelview.size());
  GLW_STATE(GL_PROJECTION_STACK_DEPTH, kFixedFunction, ctx.fixed.matrices.projection.size());
  GLW_STATE(GL_TEXTURE_STACK_DEPTH, kFixedFunction, texture_stack(ctx).size());
  for (const GLenum name :
       {GL_MAX_MODELVIEW_STACK_DEPTH, GL_MAX_PROJECTION_STACK_DEPTH, GL_MAX_TEXTURE_STACK_DEPTH}) {
    GLW_STATE(name, kFixedFunction, kMaxMatrixStackDepth);
  }
  // ES 2 lacks it, but Mesa answers there too and programs ask without checking.
  GLW_STATE(GL_MAX_CLIP_PLANES, kEverywhere, kMaxClipPlanes);
  GLW_SAVED(GL_TRANSFORM_BIT, ctx.fixed.transform);
}

}  // namespace

void register_transform(Registry& registry) {
  constexpr Traits kMatrix = kFixedFunction | kListed | kKeepsDrawState;
  GLW_COMMAND(MatrixMode, matrix_mode, kMatrix);
  GLW_COMMAND(PushMatrix, push_matrix, kMatrix);
  GLW_COMMAND(PopMatrix, pop_matrix, kMatrix);
  GLW_COMMAND(LoadIdentity, load_identity, kMatrix);
#define GLW_MATRIX_FORMS(suffix, type)                                                       \
  GLW_COMMAND(LoadMatrix##suffix, apply_elements<load, type>, kMatrix, kMatrixElements);     \
  GLW_COMMAND(MultMatrix##suffix, apply_elements<multiply, type>, kMatrix, kMatrixElements); \
  GLW_COMMAND(Translate##suffix, multiply_by<translation, type>, kMatrix);                   \
  GLW_COMMAND(Scale##suffix, multiply_by<scaling, type>, kMatrix);                           \
  GLW_COMMAND(Rotate##suffix, rotate<type>, kMatrix)
  GLW_MATRIX_FORMS(f, GL_FLOAT);
  GLW_MATRIX_FORMS(d, GL_DOUBLE);
  GLW_MATRIX_FORMS(x, GL_FIXED);
  GLW_COMMAND(LoadTransposeMatrixf, apply_elements<load, GL_FLOAT, true>, kMatrix, kMatrixElements);
  GLW_COMMAND(LoadTransposeMatrixd, apply_elements<load, GL_DOUBLE, true>, kMatrix, kMatrixElements);
  GLW_COMMAND(MultTransposeMatrixf, apply_elements<multiply, GL_FLOAT, true>, kMatrix, kMatrixElements);
  GLW_COMMAND(MultTransposeMatrixd, apply_elements<multiply, GL_DOUBLE, true>, kMatrix, kMatrixElements);
#define GLW_VOLUME_FORMS(suffix, type)                                              \
  GLW_COMMAND(Frustum##suffix, project<true, type>, kMatrix);                       \
  GLW_COMMAND(Ortho##suffix, project<false, type>, kMatrix);                        \
  GLW_COMMAND(ClipPlane##suffix, OneKey::vector<set_clip_plane, type>, kMatrix, 4); \
  GLW_COMMAND(GetClipPlane##suffix, OneKey::query<get_clip_plane, type>, kFixedFunction | kKeepsDrawState)
  GLW_VOLUME_FORMS(, GL_DOUBLE);
  GLW_VOLUME_FORMS(f, GL_FLOAT);
  GLW_VOLUME_FORMS(x, GL_FIXED);
  register_transform_state(registry);
}

}  // namespace glw::soft
