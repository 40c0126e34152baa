// Programs, from the builder through the compiler to the executor.
#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "soft/ir/program.h"
#include "tests/soft/pipeline/canvas.h"

namespace glw::soft::pipeline {
namespace {

using ir::Builder;
using ir::Op;
using ir::Value;

constexpr int kPixels = 64;

// The red that `function` gives for the whole numbers from 0 to kPixels - 1, which it gets as floats.
std::vector<double> tabulate(const std::function<Value(Builder&, Value)>& function, Bytes uniforms = {}) {
  Canvas canvas(kPixels, 1);
  canvas.call.fragment = {color_program([&](Builder& b, const Quad&) {
                            return Quad{function(b, b.op(Op::kFloor, b.system(ir::System::kFragCoordX)))};
                          }),
                          {&uniforms, 1}};
  canvas.fill({});
  std::vector<double> results(kPixels);
  for (int x = 0; x < kPixels; ++x) results[x] = canvas.pixel(x, 0)[0];
  return results;
}

void expect_close(Op op, float low, float high, double (*expected)(double), double tolerance) {
  const float step = (high - low) / (kPixels - 1);
  const auto results = tabulate(
      [&](Builder& b, Value x) { return b.op(op, b.add(b.mul(x, b.constant(step)), b.constant(low))); });
  for (int i = 0; i < kPixels; ++i) {
    const double exact = expected(static_cast<float>(i) * step + low);
    EXPECT_NEAR(results[i], exact, tolerance * std::max(1.0, std::abs(exact)))
        << "operation " << int(op) << " at " << i;
  }
}

TEST(Maths, IsAsPreciseAsGlslAsks) {
  expect_close(Op::kSin, -40, 40, std::sin, 3e-7);
  expect_close(Op::kCos, -40, 40, std::cos, 3e-7);
  expect_close(Op::kExp2, -20, 20, std::exp2, 4e-7);
  expect_close(Op::kLog2, 0.01F, 3, std::log2, 4e-7);
  expect_close(Op::kLog2, 1, 1e30F, std::log2, 4e-7);
}

TEST(Maths, RaisesZeroToAnyPower) {
  const auto results = tabulate([](Builder& b, Value x) { return b.op(Op::kPow, b.constant(0), x); });
  EXPECT_EQ(results[0], 1);
  EXPECT_EQ(results[5], 0);
}

TEST(Maths, SurvivesIntegerDivisionByZeroAndOverflow) {
  const auto results = tabulate([](Builder& b, Value x) {
    const Value divisor = b.op(Op::kIntSub, b.op(Op::kFloatToInt, x), b.integer(1));
    return b.op(Op::kIntToFloat, b.op(Op::kIntDiv, b.bits(0x80000000), divisor));
  });
  EXPECT_EQ(results[3], -0x1p30);
}

TEST(Maths, TakesDerivativesWithinAQuad) {
  const auto results = tabulate([](Builder& b, Value x) {
    const Value y = b.system(ir::System::kFragCoordY);
    return b.add(b.op(Op::kDerivativeX, b.mul(x, x)), b.op(Op::kDerivativeY, b.mul(y, b.constant(100))));
  });
  EXPECT_EQ(results[4], 100 + 25 - 16);
  EXPECT_EQ(results[5], 100 + 25 - 16);
}

TEST(Indexing, StaysInsideAVariable) {
  const auto results = tabulate([](Builder& b, Value x) {
    const ir::Variable array = b.variable(4);
    const Value index = b.op(Op::kIntMul, b.op(Op::kFloatToInt, x), b.integer(0x7654321));
    b.store(array, 0, b.add(x, b.constant(1)), index);
    return b.add(b.load(array, 0), b.mul(b.load(array, 3), b.constant(2)));
  });
  EXPECT_EQ(results[0], 1);
  for (int x = 1; x < kPixels; ++x) EXPECT_EQ(results[x], 2 * (x + 1));
}

TEST(Indexing, ReadsZerosOutsideAUniformBuffer) {
  const std::array<float, 3> values = {5, 6, 7};
  const auto results = tabulate(
      [](Builder& b, Value x) {
        const Value offset = b.op(Op::kIntMul, b.op(Op::kFloatToInt, b.sub(x, b.constant(2))), b.integer(4));
        return b.add(b.uniform(0, 0, offset), b.uniform(0, 12));
      },
      std::as_bytes(std::span(values)));
  EXPECT_EQ(std::vector(results.begin(), results.begin() + 7), (std::vector<double>{0, 0, 5, 6, 7, 0, 0}));
}

TEST(Compiler, ComputesUniformExpressionsOnceADraw) {
  const ProgramPointer program = color_program([](Builder& b, const Quad& in) {
    return Quad{b.mul(in[0], b.op(Op::kSin, b.add(b.uniform(0, 0), b.uniform(0, 4))))};
  });
  EXPECT_EQ(program->body.size(), 2U);
  EXPECT_EQ(program->inputs.size(), 1U);
}

TEST(Compiler, RefusesWhatItCannotRun) {
  Builder unclosed(ir::Stage::kVertex);
  unclosed.begin_loop();
  EXPECT_EQ(unclosed.compile(), nullptr);

  Builder huge(ir::Stage::kVertex);
  huge.output(0, huge.load(huge.variable(1U << 30), 0, huge.attribute(0, 0)));
  EXPECT_EQ(huge.compile(), nullptr);
}

TEST(EndlessLoop, EndsAsAHang) {
  Canvas canvas(256, 256);
  canvas.call.fragment.program = color_program([](Builder& b, const Quad& in) {
    const ir::Label loop = b.begin_loop();
    b.begin_if(b.less(in[0], b.constant(0)));
    b.leave(loop);
    b.end();
    b.end();
    return in;
  });
  canvas.fill({-1, 0, 0, 0});
  canvas.renderer.finish();
  EXPECT_FALSE(canvas.renderer.hung());
  canvas.fill({1, 0, 0, 0});
  canvas.renderer.finish();
  EXPECT_TRUE(canvas.renderer.hung());
}

// A random tree of control flow over a few variables, which can be both built and run directly.
class RandomProgram {
 public:
  explicit RandomProgram(unsigned seed) : random_(seed), body_(sequence(0, 0)) {}

  Value build(Builder& b, Value x) const {
    const Context context = {b, b.variable(kVariables), b.op(Op::kFloatToInt, x)};
    for (unsigned i = 0; i < kVariables; ++i)
      b.store(context.variables, i, i % 2 ? context.x : b.integer(int(i)));
    std::vector<ir::Label> labels;
    build(body_, context, labels);
    Value sum = b.integer(0);
    for (unsigned i = 0; i < kVariables; ++i)
      sum = b.op(Op::kIntAdd, b.op(Op::kIntMul, sum, b.integer(31)), b.load(context.variables, i));
    return b.op(Op::kIntToFloat, b.op(Op::kAnd, sum, b.integer(0xffffff)));
  }

  [[nodiscard]] double run(unsigned x) const {
    Values values = {0, x, 2, x};
    run(body_, values, 0);
    unsigned sum = 0;
    for (const unsigned value : values) sum = sum * 31 + value;
    return sum & 0xffffff;
  }

 private:
  static constexpr unsigned kVariables = 4;
  static constexpr int kNoJump = -1;
  using Values = std::array<unsigned, kVariables>;
  enum Kind { kAssign, kIf, kBlock, kLoop, kLeave };
  struct Step {
    Kind kind;
    unsigned to;
    unsigned from;
    unsigned number;
    std::vector<Step> first;
    std::vector<Step> second;
  };
  struct Context {
    Builder& b;
    ir::Variable variables;
    Value x;
  };

  unsigned below(unsigned limit) { return random_() % limit; }

  std::vector<Step> sequence(int depth, unsigned labels) {
    std::vector<Step> steps(below(4) + (depth == 0 ? 3 : 0));
    for (Step& step : steps) {
      step = {depth < 5 ? Kind(below(labels > 0 ? 5 : 4)) : kAssign, below(kVariables), below(kVariables),
              below(100)};
      if (step.kind == kLeave) step.number = below(labels);
      if (step.kind == kIf) step.second = sequence(depth + 1, labels);
      if (step.kind != kAssign && step.kind != kLeave)
        step.first = sequence(depth + 1, labels + (step.kind != kIf));
    }
    return steps;
  }

  // Returns the label that is being left, if any.
  static int run(const std::vector<Step>& steps, Values& values, int labels) {
    for (const Step& step : steps) {
      int jump = kNoJump;
      if (step.kind == kAssign) values[step.to] = values[step.to] * 3 + values[step.from] + step.number;
      if (step.kind == kLeave) jump = int(step.number);
      if (step.kind == kIf)
        jump = run(values[step.from] >> step.to & 1 ? step.first : step.second, values, labels);
      const unsigned rounds = step.kind == kLoop ? values[step.from] & 3 : step.kind == kBlock;
      for (unsigned i = 0; i < rounds && jump == kNoJump; ++i) jump = run(step.first, values, labels + 1);
      if (jump != kNoJump && jump < labels) return jump;
    }
    return kNoJump;
  }

  static void build_loop(const Step& step, const Context& context, std::vector<ir::Label>& labels) {
    Builder& b = context.b;
    const ir::Variable rounds = b.variable();
    b.store(rounds, 0, b.op(Op::kAnd, b.load(context.variables, step.from), b.integer(3)));
    labels.push_back(b.begin_loop());
    b.begin_if(b.op(Op::kIntEqual, b.load(rounds), b.integer(0)));
    b.leave(labels.back());
    b.end();
    b.store(rounds, 0, b.op(Op::kIntSub, b.load(rounds), b.integer(1)));
  }

  static void build(const std::vector<Step>& steps, const Context& context, std::vector<ir::Label>& labels) {
    Builder& b = context.b;
    for (const Step& step : steps) {
      const Value from = b.load(context.variables, step.from);
      if (step.kind == kAssign) {
        const Value tripled = b.op(Op::kIntMul, b.load(context.variables, step.to), b.integer(3));
        b.store(context.variables, step.to,
                b.op(Op::kIntAdd, b.op(Op::kIntAdd, tripled, from), b.bits(step.number)));
      } else if (step.kind == kLeave) {
        b.leave(labels[step.number]);
      } else if (step.kind == kIf) {
        b.begin_if(b.op(Op::kUintLess, b.integer(0), b.op(Op::kAnd, from, b.bits(1U << step.to))));
        build(step.first, context, labels);
        b.begin_else();
        build(step.second, context, labels);
        b.end();
      } else {
        step.kind == kLoop ? build_loop(step, context, labels) : labels.push_back(b.begin_block());
        build(step.first, context, labels);
        b.end();
        labels.pop_back();
      }
    }
  }

  std::mt19937 random_;
  std::vector<Step> body_;
};

TEST(ControlFlow, GivesEachLaneWhatItWouldGetAlone) {
  for (unsigned seed = 0; seed < 500; ++seed) {
    const RandomProgram program(seed);
    const auto results = tabulate([&](Builder& b, Value x) { return program.build(b, x); });
    for (int x = 0; x < kPixels; ++x)
      ASSERT_EQ(results[x], program.run(x)) << "seed " << seed << ", lane " << x;
  }
}

}  // namespace
}  // namespace glw::soft::pipeline
