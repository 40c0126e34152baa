// ETC1, ETC2 and EAC (OpenGL ES 3.0, appendix C).
#include <algorithm>

#include "soft/texture/codecs.h"

namespace glw::soft {
namespace {

using Color = std::array<int, 4>;

// 64 bits, stored with the highest first. Its texels are numbered column by column.
class Word {
 public:
  explicit Word(const std::uint8_t* bytes) {
    for (int i = 0; i < 8; ++i) bits_ = bits_ << 8 | bytes[i];
  }
  // Bits `high` down to `low`.
  int operator()(int high, int low) const {
    return static_cast<int>(bits_ >> low & ((1ULL << (high - low + 1)) - 1));
  }
  int operator[](int bit) const { return (*this)(bit, bit); }

  [[nodiscard]] int color_index(int texel) const {
    return (*this)[16 + number(texel)] << 1 | (*this)[number(texel)];
  }
  [[nodiscard]] int eac_index(int texel) const {
    return (*this)(47 - 3 * number(texel), 45 - 3 * number(texel));
  }

 private:
  static int number(int texel) { return texel % 4 * 4 + texel / 4; }
  std::uint64_t bits_ = 0;
};

constexpr int kIntensities[8][2] = {{2, 8},   {5, 17},  {9, 29},   {13, 42},
                                    {18, 60}, {24, 80}, {33, 106}, {47, 183}};
constexpr int kDistances[8] = {3, 6, 11, 16, 23, 32, 41, 64};
// The other four modifiers of each row are -1 minus these.
constexpr int kEacModifiers[16][4] = {
    {-3, -6, -9, -15}, {-3, -7, -10, -13}, {-2, -5, -8, -13}, {-2, -4, -6, -13},
    {-3, -6, -8, -12}, {-3, -7, -9, -11},  {-4, -7, -8, -11}, {-3, -5, -8, -11},
    {-2, -6, -8, -10}, {-2, -5, -8, -10},  {-2, -4, -8, -10}, {-2, -5, -7, -10},
    {-3, -4, -7, -10}, {-1, -2, -3, -10},  {-4, -6, -8, -9},  {-3, -5, -7, -9}};

int widen(int value, int bits) { return value << (8 - bits) | value >> (2 * bits - 8); }

Color from_444(int red, int green, int blue) { return {red * 17, green * 17, blue * 17, 255}; }

Color shifted(Color color, int amount) {
  for (int component = 0; component < 3; ++component)
    color[component] = std::clamp(color[component] + amount, 0, 255);
  return color;
}

// The individual and differential modes: two halves, each with a base colour and a table of intensities.
void decode_halves(Word word, const std::array<Color, 2>& bases, bool opaque, BlockTexels& texels) {
  for (int i = 0; i < 16; ++i) {
    const int half = (word[32] != 0 ? i / 4 : i % 4) / 2;
    const int index = word.color_index(i);
    const int size =
        !opaque && index == 0 ? 0 : kIntensities[half == 0 ? word(39, 37) : word(36, 34)][index & 1];
    texels[i] = !opaque && index == 2 ? Color{} : shifted(bases[half], index < 2 ? size : -size);
  }
}

void paint(Word word, std::array<Color, 4> palette, bool opaque, BlockTexels& texels) {
  if (!opaque) palette[2] = {};
  for (int i = 0; i < 16; ++i) texels[i] = palette[word.color_index(i)];
}

std::array<Color, 4> t_palette(Word word) {
  const Color first = from_444(word(60, 59) << 2 | word(57, 56), word(55, 52), word(51, 48));
  const Color second = from_444(word(47, 44), word(43, 40), word(39, 36));
  const int distance = kDistances[word(35, 34) << 1 | word[32]];
  return {first, shifted(second, distance), second, shifted(second, -distance)};
}

std::array<Color, 4> h_palette(Word word) {
  const Color first = from_444(word(62, 59), word(58, 56) << 1 | word[52], word[51] << 3 | word(49, 47));
  const Color second = from_444(word(46, 43), word(42, 39), word(38, 35));
  const int distance = kDistances[word[34] << 2 | word[32] << 1 | (first >= second ? 1 : 0)];
  return {shifted(first, distance), shifted(first, -distance), shifted(second, distance),
          shifted(second, -distance)};
}

void decode_planar(Word word, BlockTexels& texels) {
  const Color origin = {widen(word(62, 57), 6), widen(word[56] << 6 | word(54, 49), 7),
                        widen(word[48] << 5 | word(44, 43) << 3 | word(41, 39), 6), 255};
  const Color right = {widen(word(38, 34) << 1 | word[32], 6), widen(word(31, 25), 7), widen(word(24, 19), 6),
                       255};
  const Color up = {widen(word(18, 13), 6), widen(word(12, 6), 7), widen(word(5, 0), 6), 255};
  for (int i = 0; i < 16; ++i) {
    for (int component = 0; component < 4; ++component) {
      const int base = origin[component];
      const int sum = i % 4 * (right[component] - base) + i / 4 * (up[component] - base) + 4 * base + 2;
      texels[i][component] = std::clamp(sum >> 2, 0, 255);
    }
  }
}

// A differential colour that overflows selects one of the modes that ETC2 added.
void decode_colors(Word word, bool punch_through, BlockTexels& texels) {
  if (!punch_through && word[33] == 0) {
    return decode_halves(word,
                         {from_444(word(63, 60), word(55, 52), word(47, 44)),
                          from_444(word(59, 56), word(51, 48), word(43, 40))},
                         true, texels);
  }
  const bool opaque = word[33] != 0;
  std::array<Color, 2> bases = {{{0, 0, 0, 255}, {0, 0, 0, 255}}};
  for (int component = 0; component < 3; ++component) {
    const int top = 63 - 8 * component;
    const int first = word(top, top - 4);
    const int second = first + (word(top - 5, top - 7) ^ 4) - 4;
    if (second < 0 || second > 31) {
      if (component == gl::kBlue) return decode_planar(word, texels);
      return paint(word, component == gl::kRed ? t_palette(word) : h_palette(word), opaque, texels);
    }
    bases[0][component] = widen(first, 5);
    bases[1][component] = widen(second, 5);
  }
  decode_halves(word, bases, opaque, texels);
}

int eac_modifier(Word word, int texel) {
  const int index = word.eac_index(texel);
  const int negative = kEacModifiers[word(51, 48)][index % 4];
  return index < 4 ? negative : -1 - negative;
}

// The eleven bits are widened to sixteen.
void decode_eleven_bits(Word word, bool is_signed, int component, BlockTexels& texels) {
  const int multiplier = std::max(8 * word(55, 52), 1);
  for (int i = 0; i < 16; ++i) {
    const int change = eac_modifier(word, i) * multiplier;
    if (is_signed) {
      const int value = std::clamp(8 * std::max((word(63, 56) ^ 128) - 128, -127) + change, -1023, 1023);
      const int magnitude = std::abs(value) << 5 | std::abs(value) >> 5;
      texels[i][component] = value < 0 ? -magnitude : magnitude;
    } else {
      const int value = std::clamp(8 * word(63, 56) + 4 + change, 0, 2047);
      texels[i][component] = value << 5 | value >> 6;
    }
  }
}

}  // namespace

void decode_etc_block(const gl::Format& format, const std::uint8_t* block, BlockTexels& texels) {
  const bool two_words = format.block.bytes == 16;
  const Word first(block);
  if (format.base == GL_RED || format.base == GL_RG) {
    const bool is_signed = format.encoding == gl::Encoding::kSnorm;
    decode_eleven_bits(first, is_signed, gl::kRed, texels);
    if (two_words) decode_eleven_bits(Word(block + 8), is_signed, gl::kGreen, texels);
  } else if (two_words) {
    decode_colors(Word(block + 8), false, texels);
    for (int i = 0; i < 16; ++i)
      texels[i][gl::kAlpha] = std::clamp(first(63, 56) + eac_modifier(first, i) * first(55, 52), 0, 255);
  } else {
    decode_colors(first, format.base == GL_RGBA, texels);
  }
}

}  // namespace glw::soft
