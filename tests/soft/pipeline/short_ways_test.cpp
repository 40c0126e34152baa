// Each short way through the pipeline must give the bits of the general way, which these tests force.
#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <set>

#include "soft/ir/program.h"
#include "tests/soft/pipeline/canvas.h"

namespace glw::soft::pipeline {
namespace {

using ir::Op;
using ir::Value;

float between(std::mt19937& random, float low, float high) {
  return low + (high - low) * static_cast<float>(random() % 10000) / 10000;
}

// The colours, with every not-a-number alike, and then depth and stencil.
std::vector<std::uint64_t> contents(Canvas& canvas) {
  canvas.renderer.finish();
  std::vector<std::uint64_t> values;
  for (int y = 0; y < canvas.color.image.height; ++y) {
    for (int x = 0; x < canvas.color.image.width; ++x) {
      for (const double part : canvas.color.get(x, y))
        values.push_back(std::isnan(part) ? 1 : std::bit_cast<std::uint64_t>(part));
    }
  }
  for (const std::byte byte : canvas.depth.bytes) values.push_back(static_cast<std::uint64_t>(byte));
  return values;
}

// More values live at once than a processor has registers, round a branch and a loop.
Quad long_shader(std::mt19937& random, ir::Builder& b, const Quad& in) {
  std::vector<Value> reals(in.begin(), in.end());
  std::vector<Value> integers = {b.op(Op::kFloatToInt, b.mul(in[0], b.constant(1e6F))), b.integer(-5)};
  const auto real = [&] {
    return random() % 5 == 0 ? b.constant(between(random, -2, 2)) : reals[random() % reals.size()];
  };
  const auto integer = [&] { return integers[random() % integers.size()]; };
  const auto one_of = [&](std::initializer_list<Op> ops) { return ops.begin()[random() % ops.size()]; };
  const auto compute = [&](int steps) {
    for (int i = 0; i < steps; ++i) {
      const Value truth =
          i % 2 == 0 ? b.op(one_of({Op::kEqual, Op::kNotEqual, Op::kLess, Op::kLessEqual}), real(), real())
                     : b.op(one_of({Op::kIntEqual, Op::kIntLess, Op::kUintLess}), integer(), integer());
      const Value unary = b.op(one_of({Op::kFloor, Op::kCeil, Op::kTrunc, Op::kRoundEven, Op::kFract,
                                       Op::kSaturate, Op::kSqrt, Op::kInverseSqrt}),
                               real());
      const Value binary = b.op(one_of({Op::kSub, Op::kDiv, Op::kMin, Op::kMax}), real(), unary);
      const Value sum = b.add(b.mul(real(), real()), i % 3 == 0 ? b.mul(real(), real()) : real());
      integers.push_back(b.op(one_of({Op::kIntAdd, Op::kIntSub, Op::kIntMul, Op::kIntMin, Op::kIntMax,
                                      Op::kUintMin, Op::kUintMax, Op::kAnd, Op::kOr, Op::kXor, Op::kAndNot,
                                      Op::kShiftLeft, Op::kShiftRight, Op::kShiftRightSigned}),
                              integer(), integer()));
      // The limits keep not-a-number from swamping all the rest.
      reals.push_back(
          b.op(Op::kMin, b.op(Op::kMax, b.select(truth, binary, sum), b.constant(-3)), b.constant(3)));
    }
  };
  const ir::Variable total = b.variable();
  const auto add_up = [&] {
    Value sum = b.load(total);
    for (const Value value : reals) sum = b.add(sum, value);
    b.store(total, 0, sum);
  };
  compute(40);
  const std::pair before = {reals, integers};
  b.begin_if(b.less(in[0], in[1]));
  compute(10);
  add_up();
  b.end();
  std::tie(reals, integers) = before;
  const ir::Variable left = b.variable();
  b.store(left, 0, b.mul(in[2], b.constant(3)));
  const auto loop = b.begin_loop();
  b.begin_if(b.less(b.load(left), b.constant(0)));
  b.leave(loop);
  b.end();
  reals.push_back(b.load(left));
  compute(10);
  add_up();
  b.store(left, 0, b.op(Op::kSub, b.load(left), b.constant(1)));
  b.end();
  std::tie(reals, integers) = before;
  compute(5);
  Value mixed = b.integer(0);
  for (const Value value : integers)
    mixed = b.op(Op::kIntAdd, b.op(Op::kIntMul, mixed, b.integer(31)), value);
  return {b.load(total), b.op(Op::kIntToFloat, b.op(Op::kAnd, mixed, b.integer(0xffff))),
          b.op(Op::kIntToFloat, mixed), reals.back()};
}

TEST(MachineCode, GivesTheBitsOfTheInterpreter) {
  for (unsigned seed = 0; seed < 30; ++seed) {
    std::mt19937 random(seed);
    const ProgramPointer program =
        color_program([&](ir::Builder& b, const Quad& in) { return long_shader(random, b, in); });
    EXPECT_EQ(program->machine_lanes, simd_widths()[0] >= 8 ? simd_widths()[0] : 0);
    const auto render = [&](int lanes) {
      Canvas canvas(20, 12, GL_RGBA32F, 1, {.simd_lanes = lanes});
      canvas.call.fragment.program = program;
      canvas.fill({-2, -1, 0, 0.3F}, {1, 2, 1, 0.3F});
      return contents(canvas);
    };
    EXPECT_TRUE(render(simd_widths()[0]) == render(1)) << "seed " << seed;
  }
}

// A stipple that hides nothing sends every block the general way.
std::vector<std::uint64_t> overlapping_triangles(Canvas& canvas, bool is_general) {
  if (is_general) canvas.state.raster.polygon_stipple.emplace().fill(~0U);
  std::mt19937 random(1);
  std::vector<TestVertex> vertices;
  for (int i = 0; i < 36; ++i) {
    const Vec4 value = {between(random, -0.2F, 1.5F), between(random, 0, 1), between(random, 0, 1),
                        between(random, -0.1F, 1.1F)};
    // Some triangles lie flat at one depth, so that depths are equal too.
    const float depth = i < 18 ? 0.5F : between(random, 0, 1);
    vertices.push_back(canvas.at(between(random, -8, 40), between(random, -8, 40), value, depth));
  }
  canvas.draw(GL_TRIANGLES, vertices);
  return contents(canvas);
}

TEST(ShortWays, TestDepthAsTheGeneralWayDoes) {
  for (const GLenum format :
       {GL_DEPTH_COMPONENT16, GL_DEPTH24_STENCIL8, GL_DEPTH_COMPONENT32F, GL_DEPTH_COMPONENT32}) {
    std::set<std::vector<std::uint64_t>> pictures;
    for (int variant = 0; variant < 16; ++variant) {
      const auto render = [&](bool is_general) {
        Canvas canvas(32, 32);
        canvas.renderer.settle(canvas.depth.bytes);
        canvas.depth.layout = OwnedImage(format, 1, 1).layout;
        // Only a window has all 32 bits.
        if (format == GL_DEPTH_COMPONENT32)
          canvas.depth.layout.fields[gl::kDepth] = {0, 32, gl::Encoding::kUnorm};
        canvas.state.target.depth = canvas.depth.attachment();
        canvas.state.target.stencil = {};
        canvas.renderer.clear(canvas.state.target, {.depth = 0.5});
        canvas.state.fragment.depth_test = true;
        canvas.state.fragment.depth_function = GL_NEVER + variant % 8;
        canvas.state.fragment.alpha_function = variant < 8 ? GL_ALWAYS : GL_GREATER;
        canvas.state.fragment.alpha_reference = 0.4F;
        return overlapping_triangles(canvas, is_general);
      };
      EXPECT_TRUE(*pictures.insert(render(true)).first == render(false))
          << std::hex << format << ' ' << variant;
    }
    EXPECT_EQ(pictures.size(), 15U);  // GL_NEVER has the same one twice
  }
}

TEST(ShortWays, BlendAsTheGeneralWayDoes) {
  constexpr std::array<GLenum, 4> kFactors = {GL_ZERO, GL_ONE, GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA};
  std::mt19937 random(2);
  for (const GLenum format : {GL_RGBA16F, GL_R11F_G11F_B10F, GL_SRGB8_ALPHA8}) {
    for (int round = 0; round < 24; ++round) {
      const auto factor = [&] { return kFactors[random() % kFactors.size()]; };
      const Blend blend = {round != 0, GL_FUNC_ADD, GL_FUNC_ADD, factor(), factor(), factor(), factor()};
      const auto render = [&](bool is_general) {
        Canvas canvas(32, 32, format);
        canvas.state.target.colors[0].srgb = format == GL_SRGB8_ALPHA8;
        canvas.fill({0.3F, 0.6F, 0.1F, 0.8F});
        canvas.state.fragment.blend[0] = blend;
        canvas.state.fragment.color_masks[0] = round % 4 == 3 ? 0b1010 : 0b1111;
        return overlapping_triangles(canvas, is_general);
      };
      EXPECT_TRUE(render(true) == render(false)) << std::hex << format << ' ' << round;
    }
  }
}

std::vector<OwnedImage> noise(GLenum format, int width, int height) {
  std::mt19937 random(3);
  std::vector<OwnedImage> levels;
  for (int level = 0; std::max(width, height) >> level != 0; ++level) {
    OwnedImage& image =
        levels.emplace_back(format, std::max(width >> level, 1), std::max(height >> level, 1));
    for (int i = 0; i < image.image.width * image.image.height; ++i) {
      image.set(i % image.image.width, i / image.image.width, 0,
                {between(random, 0, 1), between(random, 0, 1), between(random, 0, 1), between(random, 0, 1)});
    }
  }
  return levels;
}

// A 3D texture goes the general way, but for 8-bit components that filters in floats.
TEST(ShortWays, SampleAsTheGeneralWayDoes) {
  std::mt19937 random(4);
  for (const GLenum format : {GL_RGBA16F, GL_RGB16F, GL_R16F, GL_RG32F, GL_RGB32F, GL_RGBA32F,
                              GL_R11F_G11F_B10F, GL_RGBA8, GL_RG8, GL_R8}) {
    for (int round = 0; round < 24; ++round) {
      const std::vector<OwnedImage> levels = noise(format, round == 1 ? 1 : 32, round < 3 ? 1 : 16);
      Texture texture = {.layout = levels[0].layout};
      for (const OwnedImage& level : levels) texture.images.push_back(level.image);
      texture.sampler = {.min_filter = std::array<GLenum, 3>{GL_LINEAR, GL_LINEAR_MIPMAP_LINEAR,
                                                             GL_LINEAR_MIPMAP_NEAREST}[round % 3],
                         .mag_filter = GL_LINEAR};
      texture.sampler.wrap.fill(round % 2 == 0 ? GL_REPEAT : GL_CLAMP_TO_EDGE);
      // One to one, on the centres of texels and off them along either axis; magnified; and minified.
      const float scale = std::array{1.0F, 1.0F, 1.0F, 1.0F, 0.3F, 2.7F}[round / 4];
      const float s = round / 4 % 2 == 0 ? 0 : between(random, -0.3F, 0.3F);
      const float t = round < 8 ? 0 : between(random, -0.3F, 0.3F);
      const auto render = [&](GLenum target, int lanes) {
        auto canvas = std::make_unique<Canvas>(32, 16, GL_RGBA32F, 1, RendererOptions{.simd_lanes = lanes});
        texture.target = target;
        canvas->state.textures = {texture};
        canvas->call.fragment.program = color_program([](ir::Builder& b, const Quad& in) {
          return b.texture({.coordinates = {in[0], in[1], b.constant(0.5F)}});
        });
        canvas->fill({s, t}, {s + scale, t + scale});
        return contents(*canvas);
      };
      const std::vector<std::uint64_t> quick = render(GL_TEXTURE_2D, 0);
      const std::vector<std::uint64_t> general = render(GL_TEXTURE_3D, 0);
      const double slack = gl::is_unorm8(texture.layout) ? 2.5 / 255 : 0;
      const auto are_near = [slack](std::uint64_t a, std::uint64_t b) {
        return std::abs(std::bit_cast<double>(a) - std::bit_cast<double>(b)) <= slack;
      };
      EXPECT_TRUE(std::ranges::equal(quick, general, are_near)) << std::hex << format << ' ' << round;
      EXPECT_TRUE(quick == render(GL_TEXTURE_2D, 1)) << std::hex << format << ' ' << round;
    }
  }
}

// Settling the memory makes the renderer forget what it has cleared.
TEST(ShortWays, LeaveOutOnlyTheClearsThatWouldChangeNothing) {
  for (unsigned seed = 0; seed < 40; ++seed) {
    const auto render = [seed](bool forgets) {
      std::mt19937 random(seed);
      Canvas canvas(150, 100, GL_RGBA8);
      canvas.state.fragment.depth_test = true;
      std::vector<std::vector<std::byte>> pictures;
      for (int step = 0; step < 24; ++step) {
        RenderTarget target = canvas.state.target;
        if (random() % 6 == 0) target.width = 70;
        Clear clear = {.color = {random() % 4 == 0 ? 1.0 : 0.0, 0.5, 0, 1}, .depth = 1, .stencil_mask = 0xff};
        clear.color_masks[0] = random() % 4 == 0 ? 0b0001 : 0b1111;
        if (random() % 4 == 0) clear.scissor = Rect{0, 0, 64 + 8 * static_cast<int>(random() % 2), 64};
        canvas.renderer.clear(target, clear);
        const float x = between(random, 0, 140);
        if (random() % 2 == 0)
          canvas.draw(GL_TRIANGLES, {canvas.at(x, 5), canvas.at(x + 9, 5), canvas.at(x, 70)});
        const bool writes = random() % 6 == 0;
        if (writes || forgets) canvas.renderer.settle(canvas.color.bytes);
        if (forgets) canvas.renderer.settle(canvas.depth.bytes);
        if (writes) canvas.color.set(static_cast<int>(x), 90, 0, {0, 0, 1, 0});
        if (random() % 2 == 0) continue;
        canvas.renderer.finish();
        pictures.push_back(canvas.color.bytes);
        pictures.push_back(canvas.depth.bytes);
      }
      canvas.renderer.finish();
      return pictures;
    };
    EXPECT_TRUE(render(false) == render(true)) << "seed " << seed;
  }
}

}  // namespace
}  // namespace glw::soft::pipeline
