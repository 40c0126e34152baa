#include "soft/ir/doubts.h"
#include <algorithm>
#include <set>
#include <span>
#include "soft/ir/builder.h"
#include "soft/ir/lower.h"
#include "soft/ir/outline.h"
#include "soft/ir/prune.h"

namespace glw::soft::ir {
namespace {

using gl::Rule;

CauseNumber (*number_cause)(const gl::Cause&) = nullptr;

// Most causes are optimised away, so they get real numbers only afterwards. Until then they have these.
constexpr std::uint32_t kProvisionalMark = 0x7fec0000;
// Of an array that is stored to at an undefined index, or under an undefined condition.
constexpr std::uint32_t kMostElementsDoubted = 64;

std::string line_of(std::string_view source, std::uint32_t line) {
  for (; line > 1 && source.find('\n') != std::string_view::npos; --line)
    source.remove_prefix(source.find('\n') + 1);
  if (line != 1) return "";
  source = source.substr(0, source.find('\n'));
  source.remove_prefix(std::min(source.find_first_not_of(" \t"), source.size()));
  return std::string(source.substr(0, source.find_last_not_of(" \t\r") + 1));
}

const char* name_of(Stage stage) {
  constexpr std::array kNames = {
      "vertex", "tessellation control", "tessellation evaluation", "geometry", "fragment", "compute"};
  return kNames[static_cast<std::size_t>(stage)];
}

}  // namespace

class DoubtFollower {
 public:
  DoubtFollower(const Code& code, const Outline& outline)
      : code_(code), outline_(outline), out_(code.stage), values_(code.statements.size()) {
    out_.code_.variable_sizes = code.variable_sizes;
    out_.code_.causes = code.causes;
    for (const std::uint32_t size : code.variable_sizes) out_.variable(size);
    existence_ = out_.variable(4);
  }

  const Code& run() {
    for (std::uint32_t position = 0; position < code_.statements.size(); ++position) {
      if (is_source(code_.statements[position])) values_[position] = source(code_.statements[position]);
    }
    for (std::uint32_t position = 0; position < code_.statements.size(); ++position) {
      out_.set_line(code_.statements[position].line);
      if (!is_source(code_.statements[position])) follow(position);
    }
    if (code_.stage == Stage::kFragment)
      out_.output(result::kDoubt,
                  either(out_.load(existence_), taken_apart(out_.varying(slot::kDoubt)).doubt));
    return out_.code_;
  }

 private:
  // With no `doubt`, it is sure to be defined.
  struct Pair {
    Value value;
    Value doubt;
  };

  // An if, a block or a loop that is open.
  struct Construct {
    std::uint32_t position;
    Value condition_doubt;  // of an if
    Label label;            // of the others
    // Whether lanes that took an undefined way may have left it, and the first statement that they may have
    // missed.
    std::optional<Variable> left_doubt;
    std::uint32_t first_missed = 0;
  };

  static bool is_source(const Statement& statement) {
    return statement.kind == Kind::kConstant || statement.kind == Kind::kInput ||
           statement.kind == Kind::kSystem || (statement.kind == Kind::kUniform && !statement.operands[0]);
  }

  [[nodiscard]] Pair of(Value old) const { return old.id < values_.size() ? values_[old.id] : Pair(); }
  Value or_zero(Value doubt) { return doubt ? doubt : out_.bits(0); }
  Value either(Value a, Value b) { return a && b ? out_.op(Op::kUintMax, a, b) : a ? a : b; }
  Value is_zero(Value bits) { return out_.op(Op::kIntEqual, bits, out_.bits(0)); }
  Value mark_if(Value condition, std::uint32_t cause) {
    return out_.op(Op::kAnd, condition,
                   out_.bits(kProvisionalMark | std::min<std::uint32_t>(cause, kLastCause)));
  }
  [[nodiscard]] Variable twin_of(std::uint32_t variable) const {
    return {variable + static_cast<std::uint32_t>(code_.variable_sizes.size())};
  }

  Pair taken_apart(Value word) {
    const Value is_marked =
        out_.op(Op::kIntEqual, out_.op(Op::kAnd, word, out_.bits(0xffff0000U)), out_.bits(mark_of(0)));
    return {out_.op(Op::kAndNot, word, is_marked), out_.op(Op::kAnd, word, is_marked)};
  }
  Value put_together(Pair pair) {
    return pair.doubt ? out_.select(is_zero(pair.doubt), pair.value, pair.doubt) : pair.value;
  }
  Value mark_from_number(Value number) {
    return out_.op(Op::kAndNot, out_.op(Op::kOr, number, out_.bits(mark_of(0))), is_zero(number));
  }

  Pair source(const Statement& statement) {
    const Value value = out_.append(statement);
    if (statement.kind == Kind::kUniform && statement.extra >= kFirstBlockBuffer) return taken_apart(value);
    if (statement.kind != Kind::kInput) return {value};
    if (code_.stage != Stage::kGeometry || statement.immediate >= slot::kPointSize) return taken_apart(value);
    return {value, taken_apart(out_.vertex_input(statement.detail, slot::kDoubt)).doubt};
  }

  // Whether one operand alone settles the result: as a defined 0 does in a product, unless the other is a
  // NaN.
  Value is_settled_by(Op op, Pair operand, Value result) {
    if (op == Op::kOr)
      return out_.op(Op::kAnd, out_.op(Op::kIntEqual, operand.value, out_.bits(~0U)),
                     is_zero(or_zero(operand.doubt)));
    const Value zero = is_zero(out_.op(Op::kOr, operand.value, or_zero(operand.doubt)));
    return op == Op::kMul ? out_.op(Op::kAnd, zero, out_.op(Op::kEqual, result, out_.bits(0))) : zero;
  }

  // True where a pixel of the quad has gone another way.
  Value is_divergent() {
    const Value missing = out_.select(out_.running(), out_.constant(0), out_.constant(1));
    const Value across = out_.op(Op::kDerivativeX, missing);
    const Value any = out_.op(Op::kOr, out_.op(Op::kOr, across, out_.op(Op::kDerivativeY, missing)),
                              out_.op(Op::kDerivativeY, across));
    return out_.op(Op::kNotEqual, any, out_.constant(0));
  }

  Pair operation(const Statement& statement) {
    const auto op = static_cast<Op>(statement.detail);
    const auto [a, b, c] =
        std::array{of(statement.operands[0]), of(statement.operands[1]), of(statement.operands[2])};
    const Value value = out_.op(op, a.value, b.value, c.value);
    if (op == Op::kSelect)
      return {value,
              either(a.doubt, b.doubt || c.doubt ? out_.select(a.value, or_zero(b.doubt), or_zero(c.doubt))
                                                 : Value())};
    Value doubt = either(a.doubt, b.doubt);
    if (op == Op::kMul || op == Op::kIntMul || op == Op::kAnd || op == Op::kOr) {
      if (a.doubt) doubt = out_.op(Op::kAndNot, doubt, is_settled_by(op, b, value));
      if (b.doubt) doubt = out_.op(Op::kAndNot, doubt, is_settled_by(op, a, value));
    }
    if (op == Op::kDerivativeX || op == Op::kDerivativeY) {
      const auto cause = out_.cause(Rule::kDivergentDerivative,
                                    "a derivative is taken where a neighbouring pixel has branched away");
      doubt = either(doubt, mark_if(is_divergent(), cause));
    }
    return {value, doubt};
  }

  Value is_outside_texture(const TextureRequest& request) {
    const Value has_samples = out_.op(Op::kUintLess, out_.bits(1),
                                      out_.texture({.op = TextureOp::kSamples, .unit = request.unit})[0]);
    const std::array<Value, 4> size = out_.texture({.op = TextureOp::kSize,
                                                    .unit = request.unit,
                                                    .lod = out_.op(Op::kAndNot, request.lod, has_samples)});
    Value inside = out_.boolean(true);
    for (std::size_t axis = 0; axis < request.coordinates.size() && request.coordinates[axis]; ++axis) {
      const Value place = out_.op(Op::kIntAdd, request.coordinates[axis], or_zero(request.offset[axis]));
      inside = out_.op(Op::kAnd, inside, out_.op(Op::kUintLess, place, size[axis]));
    }
    return out_.invert(inside);
  }

  void texture(std::uint32_t position) {
    TextureRequest request = code_.requests[code_.statements[position].immediate];
    Value doubt;
    const auto take = [&](Value& operand) {
      doubt = either(doubt, of(operand).doubt);
      operand = of(operand).value;
    };
    for (auto* vector : {&request.coordinates, &request.ddx, &request.ddy, &request.offset})
      std::ranges::for_each(*vector, take);
    for (Value* operand : {&request.cube_layer, &request.reference, &request.lod}) take(*operand);
    const std::array<Value, 4> texel = out_.texture(request);
    for (std::uint32_t i = 0; i < 4; ++i) values_[position + i] = {texel[i], doubt};
    if (request.op > TextureOp::kFetch && request.op != TextureOp::kGather) return;

    const auto [mark, has_causes, uses_derivatives, is_complete] =
        out_.texture({.op = TextureOp::kFacts, .unit = request.unit});
    doubt = either(doubt, mark);
    if (request.op == TextureOp::kSample && code_.stage == Stage::kFragment && !open_.empty()) {
      const auto cause =
          out_.cause(Rule::kDivergentDerivative,
                     "a lookup chooses its mipmap where a neighbouring pixel has branched away");
      doubt = either(doubt, mark_if(out_.op(Op::kAnd, uses_derivatives, is_divergent()), cause));
    }
    if (request.op == TextureOp::kFetch) {
      const auto cause = out_.cause(Rule::kIndexOutOfRange, "texelFetch reads outside the texture");
      doubt = either(doubt, mark_if(out_.op(Op::kAnd, is_complete, is_outside_texture(request)), cause));
    }
    const Variable causes = out_.variable(4);
    for (std::uint32_t i = 0; i < 4; ++i) out_.store(causes, i, out_.bits(0));
    request.of_causes = true;
    request.reference = {};
    out_.begin_if(has_causes);
    const std::array<Value, 4> numbers = out_.texture(request);
    for (std::uint32_t i = 0; i < 4; ++i) out_.store(causes, i, mark_from_number(numbers[i]));
    out_.end();
    for (std::uint32_t i = 0; i < 4; ++i) {
      // A buffer texture has marks for texels.
      const Pair word = request.op == TextureOp::kFetch ? taken_apart(texel[i]) : Pair{texel[i]};
      values_[position + i] = {word.value, either(either(doubt, word.doubt), out_.load(causes, i))};
    }
  }

  // Of the conditions that led here.
  Value control_doubt() {
    Value doubt;
    for (const Construct& construct : open_) doubt = either(doubt, construct.condition_doubt);
    return doubt;
  }

  Pair loaded_word(Value word) {
    Pair pair = taken_apart(word);
    if (code_.stage != Stage::kCompute) return pair;
    const Value is_unset = out_.op(Op::kIntEqual, word, out_.bits(kUnsetMark));
    const auto cause = out_.cause(Rule::kUnsetVariable, "a shared variable is read before it is set");
    return {pair.value, out_.select(is_unset, mark_if(is_unset, cause), pair.doubt)};
  }

  void call(std::uint32_t position) {
    const RoutineRequest& request = code_.calls[code_.statements[position].immediate];
    const Routine routine = request.routine;
    // Those before it say where, and not what.
    const std::size_t first_stored = routine == Routine::kStore        ? 2
                                     : routine == Routine::kImageStore ? 5
                                                                       : kMaxRoutineOperands;
    std::vector<Value> operands;
    std::vector<Value> stored_doubts;
    Value doubt = has_effect(routine) ? control_doubt() : Value();
    for (const Value old : request.operands) {
      const Pair operand = of(old);
      if (operands.size() < first_stored) {
        doubt = either(doubt, operand.doubt);
      } else {
        stored_doubts.push_back(either(doubt, operand.doubt));
      }
      const bool is_word = routine == Routine::kStore && operands.size() >= first_stored;
      operands.push_back(is_word ? put_together({operand.value, stored_doubts.back()}) : operand.value);
    }
    const std::array<Value, 4> results = out_.call(routine, operands, request.detail);
    std::array<Value, 4> numbers;
    if (uses_image(routine) && routine != Routine::kImageSize) {
      operands.resize(5);
      operands[0] = out_.op(Op::kIntAdd, operands[0], out_.bits(kFirstCauseImage));
      for (const Value stored : stored_doubts)
        operands.push_back(out_.op(Op::kAnd, or_zero(stored), out_.bits(0xffff)));
      numbers = out_.call(routine == Routine::kImageStore ? routine : Routine::kImageLoad, operands);
    }
    for (std::uint32_t i = 0; i < 4; ++i) {
      const bool is_word = routine == Routine::kLoad || routine == Routine::kAtomic;
      const Pair result = is_word ? loaded_word(results[i])
                                  : Pair{results[i], numbers[i] ? mark_from_number(numbers[i]) : Value()};
      values_[position + i] = {result.value, either(result.doubt, doubt)};
    }
  }

  void output(const Statement& statement) {
    const Pair pair = of(statement.operands[0]);
    const auto number = static_cast<int>(statement.immediate);
    const bool steers_primitive = code_.stage != Stage::kFragment && number < slot::kFirstVarying;
    out_.output(number, steers_primitive ? pair.value : put_together(pair));
    if (!steers_primitive || number >= slot::kPointSize) return;
    out_.store(existence_, number, or_zero(pair.doubt));
    Value any;
    for (std::uint32_t i = 0; i < 4; ++i) any = either(any, out_.load(existence_, i));
    out_.output(slot::kDoubt, any);
  }

  void add_doubt(Variable twin, std::uint32_t element, Value doubt) {
    out_.store(twin, element, either(out_.load(twin, element), doubt));
  }

  // Whatever these statements may store to is undefined, whether or not they have run.
  void doubt_stores(std::uint32_t first, std::uint32_t end, Value doubt) {
    std::set<std::pair<std::uint32_t, std::uint32_t>> elements;
    for (const Statement& statement : std::span(code_.statements).subspan(first, end - first)) {
      if (statement.kind == Kind::kDiscard) elements.emplace(existence_.id, 0);
      if (statement.kind != Kind::kStore) continue;
      const std::uint32_t twin = twin_of(statement.extra).id;
      const std::uint32_t size = std::min(code_.variable_sizes[statement.extra], kMostElementsDoubted);
      for (std::uint32_t i = 0; i < size && statement.operands[0]; ++i) elements.emplace(twin, i);
      if (!statement.operands[0]) elements.emplace(twin, statement.immediate);
    }
    for (const auto& [twin, element] : elements) add_doubt({twin}, element, doubt);
  }

  void open_if(std::uint32_t position) {
    const Pair condition = of(code_.statements[position].operands[0]);
    std::uint32_t end = outline_.closer[position];
    if (code_.statements[end].kind == Kind::kElse) end = outline_.closer[end];
    for (std::uint32_t inside = position; inside < end && condition.doubt; ++inside) {
      const Statement& statement = code_.statements[inside];
      if (statement.kind != Kind::kLeave || statement.immediate > position) continue;
      Construct& left = *std::ranges::find(open_, statement.immediate, &Construct::position);
      if (left.first_missed == 0)
        left.first_missed =
            code_.statements[left.position].kind == Kind::kLoop ? left.position + 1 : position;
      add_doubt(*left.left_doubt, 0, condition.doubt);
    }
    out_.begin_if(condition.value);
    open_.push_back({.position = position, .condition_doubt = condition.doubt});
  }

  void open_block(std::uint32_t position) {
    const Variable left_doubt = out_.variable();
    out_.store(left_doubt, 0, out_.bits(0));
    const Label label =
        code_.statements[position].kind == Kind::kLoop ? out_.begin_loop() : out_.begin_block();
    open_.push_back({.position = position, .label = label, .left_doubt = left_doubt});
  }

  void close(std::uint32_t position) {
    const Construct construct = open_.back();
    open_.pop_back();
    out_.end();
    if (construct.condition_doubt) doubt_stores(construct.position, position, construct.condition_doubt);
    if (construct.first_missed != 0)
      doubt_stores(construct.first_missed, position, out_.load(*construct.left_doubt));
  }

  // A fragment that might have been discarded goes on, so that its pixel shows the doubt.
  void discard() {
    out_.begin_if(is_zero(or_zero(control_doubt())));
    out_.discard();
    out_.end();
  }

  void follow(std::uint32_t position) {
    const Statement& statement = code_.statements[position];
    const Pair first = of(statement.operands[0]);
    const Pair second = of(statement.operands[1]);
    Pair& result = values_[position];
    switch (statement.kind) {
      case Kind::kOperation: result = operation(statement); break;
      case Kind::kDoubt:
        // An operand that is undefined already is the deeper cause.
        result = {first.value, put_together({mark_if(second.value, statement.immediate), first.doubt})};
        break;
      case Kind::kUniform:
        result = {out_.uniform(static_cast<int>(statement.extra), statement.immediate, first.value)};
        if (statement.extra >= kFirstBlockBuffer) result = taken_apart(result.value);
        result.doubt = either(result.doubt, first.doubt);
        break;
      case Kind::kLoad:
        result = {out_.load({statement.extra}, statement.immediate, first.value),
                  either(out_.load(twin_of(statement.extra), statement.immediate, first.value), first.doubt)};
        break;
      case Kind::kStore:
        out_.store({statement.extra}, statement.immediate, second.value, first.value);
        out_.store(twin_of(statement.extra), statement.immediate, or_zero(second.doubt), first.value);
        if (first.doubt) doubt_stores(position, position + 1, first.doubt);
        break;
      case Kind::kOutput: output(statement); break;
      case Kind::kTexture:
        if (statement.detail == 0) texture(position);
        break;
      case Kind::kCall:
        if (statement.detail == 0) call(position);
        break;
      case Kind::kIf: open_if(position); break;
      case Kind::kBlock:
      case Kind::kLoop: open_block(position); break;
      case Kind::kEnd: close(position); break;
      case Kind::kLeave:
        out_.leave(std::ranges::find(open_, statement.immediate, &Construct::position)->label);
        break;
      case Kind::kDiscard: discard(); break;
      default: result = {out_.append(statement)};
    }
  }

  const Code& code_;
  const Outline& outline_;
  Builder out_;
  std::vector<Pair> values_;  // by position in `code_`
  std::vector<Construct> open_;
  Variable existence_;  // the doubt of a fragment's being there, or of each component of a vertex's position
};

void follow_doubts(CauseNumber (*number_of)(const gl::Cause&)) { number_cause = number_of; }

bool follows_doubts() { return number_cause != nullptr; }

std::optional<Graph> lower_with_doubts(const Code& code) {
  const std::optional<Outline> outline = outline_of(code);
  if (!outline) return std::nullopt;
  DoubtFollower follower(code, *outline);
  const Code& followed = follower.run();
  std::optional<Graph> graph = lower(followed);
  if (!graph) return std::nullopt;
  graph->follows_doubts = true;
  remove_dead_nodes(*graph);
  for (Node& node : graph->nodes) {
    const std::uint32_t index = node.immediate - kProvisionalMark;
    if (node.kind != NodeKind::kConstant || index >= followed.causes.size()) continue;
    gl::Cause cause = followed.causes[index];
    cause.stage = name_of(code.stage);
    cause.code = line_of(code.source, cause.line);
    node.immediate = mark_of(number_cause(cause));
  }
  return graph;
}

}  // namespace glw::soft::ir
