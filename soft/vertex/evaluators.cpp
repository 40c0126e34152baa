// Evaluators: Bézier curves and surfaces that feed immediate mode (OpenGL 2.1 section 5.1).
#include <utility>

#include "soft/context/registry.h"
#include "soft/draw/topics.h"
#include "soft/vertex/conversion.h"
#include "soft/vertex/immediate.h"

namespace glw::soft {
namespace {

constexpr int kMaxOrder = 30;
// A larger mesh is GL_OUT_OF_MEMORY; one call could otherwise run for years.
constexpr std::int64_t kMaxMeshPoints = 1 << 24;
constexpr std::array<GLenum, 2> kFirstTarget = {GL_MAP1_COLOR_4, GL_MAP2_COLOR_4};
enum Shape : int { kCurve, kSurface };

// In the order of the targets' enums. Of several for one attribute, the last that is enabled counts.
struct Target {
  int slot;
  int components;
};
constexpr Target kTargets[kEvaluatorTargets] = {
    {attribute::kColor, 4},    {attribute::kColorIndex, 1}, {attribute::kNormal, 3},
    {attribute::kTexCoord, 1}, {attribute::kTexCoord, 2},   {attribute::kTexCoord, 3},
    {attribute::kTexCoord, 4}, {attribute::kPosition, 3},   {attribute::kPosition, 4}};

int target_number(Shape shape, GLenum target) {
  require(target - kFirstTarget[shape] < kEvaluatorTargets, GL_INVALID_ENUM);
  return static_cast<int>(target - kFirstTarget[shape]);
}

const Vec4& control_point(const EvaluatorMap& map, int number, int index) {
  static const CurrentAttributes initial = initial_attributes();
  return map.points.empty() ? initial[kTargets[number].slot] : map.points[index];
}

// The arguments of glMap2; those of glMap1 are a special case.
template <typename T>
struct MapArguments {
  Shape shape;
  GLenum target;
  std::array<T, 4> domain;
  std::array<GLint, 2> strides;
  std::array<GLint, 2> orders;
  const T* points;
};

template <typename T>
EvaluatorMap read_map(const MapArguments<T>& given) {
  const int components = kTargets[target_number(given.shape, given.target)].components;
  EvaluatorMap map{given.orders[0], given.orders[1], to_vec4<Conversion::kPlain>(given.domain.data(), 4)};
  for (int axis = 0; axis < 2; ++axis) {
    require_value(map.domain[2 * axis] != map.domain[2 * axis + 1] && given.strides[axis] >= components);
    require_value(given.orders[axis] >= 1 && given.orders[axis] <= kMaxOrder && given.points != nullptr);
  }
  for (std::ptrdiff_t u = 0; u < map.u_order; ++u) {
    for (std::ptrdiff_t v = 0; v < map.v_order; ++v) {
      map.points.push_back(to_vec4<Conversion::kPlain>(
          given.points + u * given.strides[0] + v * given.strides[1], components));
    }
  }
  return map;
}

void install_map(Context& ctx, Shape shape, GLenum target, const EvaluatorMap& map) {
  require_operation(ctx.texture.active == 0);
  ctx.vertex.maps[shape][target_number(shape, target)] = map;
}

template <bool kRecord, typename T>
void define_map(Context& ctx, const MapArguments<T>& given) {
  if constexpr (!kRecord) return install_map(ctx, given.shape, given.target, read_map(given));
  try {
    const auto install = [shape = given.shape, target = given.target, map = read_map(given)](Context& later) {
      install_map(later, shape, target, map);
    };
    record_action(ctx, install, kCompat);
  } catch (const GlError& error) {
    record_error(ctx, error.code);
  }
}

template <bool kRecord, typename T>
void map1(Context& ctx, GLenum target, T u1, T u2, GLint stride, GLint order, const T* points) {
  define_map<kRecord, T>(ctx, {kCurve, target, {u1, u2, 0, 1}, {stride, stride}, {order, 1}, points});
}

template <bool kRecord, typename T>
void map2(Context& ctx, GLenum target, T u1, T u2, GLint u_stride, GLint u_order, T v1, T v2, GLint v_stride,
          GLint v_order, const T* points) {
  define_map<kRecord, T>(
      ctx, {kSurface, target, {u1, u2, v1, v2}, {u_stride, v_stride}, {u_order, v_order}, points});
}

template <typename T>
void get_sized_map(Context& ctx, GLenum target, GLenum name, GLsizei size, T* out) {
  const Shape shape = target >= GL_MAP2_COLOR_4 ? kSurface : kCurve;
  const int number = target_number(shape, target);
  const EvaluatorMap& map = ctx.vertex.maps[shape][number];
  std::vector<double> numbers;
  if (require_enum(name, {GL_ORDER, GL_DOMAIN, GL_COEFF}) == GL_ORDER) {
    numbers.push_back(map.u_order);
    if (shape == kSurface) numbers.push_back(map.v_order);
  } else if (name == GL_DOMAIN) {
    numbers.assign(map.domain.begin(), map.domain.begin() + (shape == kSurface ? 4 : 2));
  } else {
    for (int index = 0; index < map.u_order * map.v_order; ++index) {
      const Vec4& point = control_point(map, number, index);
      numbers.insert(numbers.end(), point.begin(), point.begin() + kTargets[number].components);
    }
  }
  require_operation(std::cmp_less_equal(numbers.size() * sizeof(T), size));
  Values(std::move(numbers)).store(out);
}

template <typename T>
void get_map(Context& ctx, GLenum target, GLenum name, T* out) {
  get_sized_map(ctx, target, name, std::numeric_limits<GLsizei>::max(), out);
}

// The Bernstein polynomials of one order at one place, and their derivatives.
struct Basis {
  Basis(int order, float place) {
    weights[0] = 1;
    for (int degree = 1; degree < order; ++degree) {
      for (int i = degree; i >= 0; --i) {
        const float below = i > 0 ? weights[i - 1] : 0;
        slopes[i] = static_cast<float>(degree) * (below - weights[i]);
        weights[i] = place * below + (1 - place) * weights[i];
      }
    }
  }

  std::array<float, kMaxOrder> weights{};
  std::array<float, kMaxOrder> slopes{};
};

struct SurfacePoint {
  Vec4 value{};
  Vec4 along_u{};
  Vec4 along_v{};
};

SurfacePoint evaluate_map(const EvaluatorMap& map, int number, float u, float v) {
  const Basis u_basis(map.u_order, (u - map.domain[0]) / (map.domain[1] - map.domain[0]));
  const Basis v_basis(map.v_order, (v - map.domain[2]) / (map.domain[3] - map.domain[2]));
  SurfacePoint result;
  for (int i = 0; i < map.u_order; ++i) {
    for (int j = 0; j < map.v_order; ++j) {
      const Vec4& point = control_point(map, number, i * map.v_order + j);
      for (int axis = 0; axis < 4; ++axis) {
        result.value[axis] += u_basis.weights[i] * v_basis.weights[j] * point[axis];
        result.along_u[axis] += u_basis.slopes[i] * v_basis.weights[j] * point[axis];
        result.along_v[axis] += u_basis.weights[i] * v_basis.slopes[j] * point[axis];
      }
    }
  }
  if (kTargets[number].components < 4) {
    result.value[3] = 1;
    result.along_u[3] = result.along_v[3] = 0;
  }
  return result;
}

Vec4 surface_normal(const SurfacePoint& point) {
  // The derivatives of xyz / w, less a common factor.
  Vec3 u;
  Vec3 v;
  for (int axis = 0; axis < 3; ++axis) {
    u[axis] = point.along_u[axis] * point.value[3] - point.along_u[3] * point.value[axis];
    v[axis] = point.along_v[axis] * point.value[3] - point.along_v[3] * point.value[axis];
  }
  const Vec3 normal =
      normalized(Vec3{u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]});
  return {normal[0], normal[1], normal[2], 1};
}

void evaluate(Context& ctx, Shape shape, float u, float v) {
  std::array<Vec4, attribute::kTexCoord + 1> values;
  AttributeSet evaluated = 0;
  for (int number = 0; number < kEvaluatorTargets; ++number) {
    if (!ctx.enabled(kFirstTarget[shape] + number)) continue;
    const int slot = kTargets[number].slot;
    const SurfacePoint point = evaluate_map(ctx.vertex.maps[shape][number], number, u, v);
    values[slot] = point.value;
    evaluated |= attribute_bit(slot);
    if (slot == attribute::kPosition && shape == kSurface && ctx.enabled(GL_AUTO_NORMAL)) {
      values[attribute::kNormal] = surface_normal(point);
      evaluated |= attribute_bit(attribute::kNormal);
    }
  }
  if ((evaluated & attribute_bit(attribute::kPosition)) == 0) return;
  // Evaluation leaves the current values as they were.
  const auto exchange = [&](int slot) {
    set_attribute(ctx, slot, std::exchange(values[slot], ctx.vertex.current[slot]));
  };
  evaluated &= ~attribute_bit(attribute::kPosition);
  for_each_attribute(evaluated, exchange);
  emit_vertex(ctx, values[attribute::kPosition]);
  for_each_attribute(evaluated, exchange);
}

template <typename T>
void eval_coord1(Context& ctx, T u) {
  evaluate(ctx, kCurve, static_cast<float>(u), 0);
}
template <typename T>
void eval_coord2(Context& ctx, T u, T v) {
  evaluate(ctx, kSurface, static_cast<float>(u), static_cast<float>(v));
}
template <typename T, Shape kShape>
void eval_coord_vector(Context& ctx, const T* place) {
  if (place != nullptr)
    evaluate(ctx, kShape, static_cast<float>(place[0]),
             kShape == kSurface ? static_cast<float>(place[1]) : 0);
}

void evaluate_grid_point(Context& ctx, Shape shape, std::int64_t i, std::int64_t j) {
  const auto along = [](std::int64_t step, int steps, float from, float to) {
    return step == steps ? to : from + static_cast<float>(step) * ((to - from) / static_cast<float>(steps));
  };
  const EvaluatorGrid& grid = ctx.vertex.grids[shape];
  evaluate(ctx, shape, along(i, grid.u_steps, grid.domain[0], grid.domain[1]),
           along(j, grid.v_steps, grid.domain[2], grid.domain[3]));
}

void eval_point1(Context& ctx, GLint i) { evaluate_grid_point(ctx, kCurve, i, 0); }
void eval_point2(Context& ctx, GLint i, GLint j) { evaluate_grid_point(ctx, kSurface, i, j); }

// One primitive, for which `visit` emits vertices at each step from `first` to `last`.
template <typename Visit>
void sweep(Context& ctx, GLenum mode, GLint first, GLint last, Visit visit) {
  begin_primitive(ctx, mode);
  for (std::int64_t step = first; step <= last; ++step) visit(step);
  end_primitive(ctx);
}

std::int64_t checked_steps(GLint first, GLint last) {
  const std::int64_t steps = std::int64_t{last} - first + 1;
  require(steps <= kMaxMeshPoints, GL_OUT_OF_MEMORY);
  return std::max<std::int64_t>(steps, 0);
}

void eval_mesh1(Context& ctx, GLenum mode, GLint first, GLint last) {
  require_enum(mode, {GL_POINT, GL_LINE});
  checked_steps(first, last);
  sweep(ctx, mode == GL_POINT ? GL_POINTS : GL_LINE_STRIP, first, last,
        [&](std::int64_t i) { evaluate_grid_point(ctx, kCurve, i, 0); });
}

void eval_mesh2(Context& ctx, GLenum mode, GLint i1, GLint i2, GLint j1, GLint j2) {
  require_enum(mode, {GL_POINT, GL_LINE, GL_FILL});
  require(checked_steps(i1, i2) * checked_steps(j1, j2) <= kMaxMeshPoints, GL_OUT_OF_MEMORY);
  const bool fills = mode == GL_FILL;
  for (std::int64_t j = j1; j + (fills ? 1 : 0) <= j2; ++j) {
    sweep(ctx,
          fills             ? GL_TRIANGLE_STRIP
          : mode == GL_LINE ? GL_LINE_STRIP
                            : GL_POINTS,
          i1, i2, [&](std::int64_t i) {
            evaluate_grid_point(ctx, kSurface, i, j);
            if (fills) evaluate_grid_point(ctx, kSurface, i, j + 1);
          });
  }
  for (std::int64_t i = i1; mode == GL_LINE && i <= i2; ++i) {
    sweep(ctx, GL_LINE_STRIP, j1, j2, [&](std::int64_t j) { evaluate_grid_point(ctx, kSurface, i, j); });
  }
}

template <typename T, Shape kShape = kSurface>
void map_grid2(Context& ctx, GLint u_steps, T u1, T u2, GLint v_steps, T v1, T v2) {
  require_value(u_steps > 0 && v_steps > 0);
  const T domain[] = {u1, u2, v1, v2};
  ctx.vertex.grids[kShape] = {u_steps, v_steps, to_vec4<Conversion::kPlain>(domain, 4)};
}

template <typename T>
void map_grid1(Context& ctx, GLint steps, T u1, T u2) {
  map_grid2<T, kCurve>(ctx, steps, u1, u2, 1, 0, 1);
}

}  // namespace

void register_evaluators(Registry& registry) {
  constexpr Traits kSetup = kCompat | kListed | kKeepsDrawState;
  constexpr Traits kVertex = kCompat | kListed | kVertexCommand;
#define GLW_EVALUATOR_FORMS(suffix, T)                                            \
  GLW_COMMAND(Map1##suffix, map1<false, T>, kSetup, map1<true, T>);               \
  GLW_COMMAND(Map2##suffix, map2<false, T>, kSetup, map2<true, T>);               \
  GLW_COMMAND(MapGrid1##suffix, map_grid1<T>, kSetup);                            \
  GLW_COMMAND(MapGrid2##suffix, map_grid2<T>, kSetup);                            \
  GLW_COMMAND(EvalCoord1##suffix, eval_coord1<T>, kVertex);                       \
  GLW_COMMAND(EvalCoord2##suffix, eval_coord2<T>, kVertex);                       \
  GLW_COMMAND(EvalCoord1##suffix##v, eval_coord_vector<T, kCurve>, kVertex, 1);   \
  GLW_COMMAND(EvalCoord2##suffix##v, eval_coord_vector<T, kSurface>, kVertex, 2); \
  GLW_COMMAND(GetMap##suffix##v, get_map<T>, kCompat)
  GLW_EVALUATOR_FORMS(f, GLfloat);
  GLW_EVALUATOR_FORMS(d, GLdouble);
  GLW_COMMAND(GetMapiv, get_map<GLint>, kCompat);
  GLW_COMMAND(GetnMapiv, get_sized_map<GLint>, kCompat);
  GLW_COMMAND(GetnMapfv, get_sized_map<GLfloat>, kCompat);
  GLW_COMMAND(GetnMapdv, get_sized_map<GLdouble>, kCompat);
  GLW_COMMAND(GetnMapivARB, get_sized_map<GLint>, kCompat);
  GLW_COMMAND(GetnMapfvARB, get_sized_map<GLfloat>, kCompat);
  GLW_COMMAND(GetnMapdvARB, get_sized_map<GLdouble>, kCompat);
  GLW_COMMAND(EvalPoint1, eval_point1, kVertex);
  GLW_COMMAND(EvalPoint2, eval_point2, kVertex);
  GLW_COMMAND(EvalMesh1, eval_mesh1, kSetup);
  GLW_COMMAND(EvalMesh2, eval_mesh2, kSetup);
  GLW_STATE(GL_MAX_EVAL_ORDER, kCompat, kMaxOrder);
  GLW_STATE(GL_MAP1_GRID_SEGMENTS, kCompat, ctx.vertex.grids[kCurve].u_steps);
  GLW_STATE(GL_MAP1_GRID_DOMAIN, kCompat,
            {ctx.vertex.grids[kCurve].domain[0], ctx.vertex.grids[kCurve].domain[1]});
  GLW_STATE(GL_MAP2_GRID_SEGMENTS, kCompat,
            std::array{ctx.vertex.grids[kSurface].u_steps, ctx.vertex.grids[kSurface].v_steps});
  GLW_STATE(GL_MAP2_GRID_DOMAIN, kCompat, ctx.vertex.grids[kSurface].domain);
  GLW_SAVED(GL_EVAL_BIT, ctx.vertex.grids);
}

}  // namespace glw::soft
