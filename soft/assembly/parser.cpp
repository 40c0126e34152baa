// The statements of an assembly program: options, declarations and instructions.
#include <algorithm>
#include <map>

#include "soft/assembly/scanner.h"
#include "soft/texture/state.h"

namespace glw::soft::assembly {
namespace {

using File = Register::File;

enum Stages : std::uint8_t { kInVertex = 1, kInFragment = 2, kInBoth = 3 };

// `sources` has a letter for each: v for a vector, s for a scalar, and x for one with an extended swizzle.
struct Mnemonic {
  std::string_view name;
  Opcode opcode;
  std::string_view sources;
  Stages stages = kInBoth;
};

constexpr Mnemonic kMnemonics[] = {{"ABS", Opcode::kAbs, "v"},
                                   {"ADD", Opcode::kAdd, "vv"},
                                   {"ARL", Opcode::kArl, "s", kInVertex},
                                   {"CMP", Opcode::kCmp, "vvv", kInFragment},
                                   {"COS", Opcode::kCos, "s", kInFragment},
                                   {"DP3", Opcode::kDp3, "vv"},
                                   {"DP4", Opcode::kDp4, "vv"},
                                   {"DPH", Opcode::kDph, "vv"},
                                   {"DST", Opcode::kDst, "vv"},
                                   {"EX2", Opcode::kEx2, "s"},
                                   {"EXP", Opcode::kExp, "s", kInVertex},
                                   {"FLR", Opcode::kFlr, "v"},
                                   {"FRC", Opcode::kFrc, "v"},
                                   {"KIL", Opcode::kKil, "v", kInFragment},
                                   {"LG2", Opcode::kLg2, "s"},
                                   {"LIT", Opcode::kLit, "v"},
                                   {"LOG", Opcode::kLog, "s", kInVertex},
                                   {"LRP", Opcode::kLrp, "vvv", kInFragment},
                                   {"MAD", Opcode::kMad, "vvv"},
                                   {"MAX", Opcode::kMax, "vv"},
                                   {"MIN", Opcode::kMin, "vv"},
                                   {"MOV", Opcode::kMov, "v"},
                                   {"MUL", Opcode::kMul, "vv"},
                                   {"POW", Opcode::kPow, "ss"},
                                   {"RCP", Opcode::kRcp, "s"},
                                   {"RSQ", Opcode::kRsq, "s"},
                                   {"SCS", Opcode::kScs, "s", kInFragment},
                                   {"SGE", Opcode::kSge, "vv"},
                                   {"SIN", Opcode::kSin, "s", kInFragment},
                                   {"SLT", Opcode::kSlt, "vv"},
                                   {"SUB", Opcode::kSub, "vv"},
                                   {"SWZ", Opcode::kSwz, "x"},
                                   {"TEX", Opcode::kTex, "v", kInFragment},
                                   {"TXB", Opcode::kTxb, "v", kInFragment},
                                   {"TXP", Opcode::kTxp, "v", kInFragment},
                                   {"XPD", Opcode::kXpd, "vv"}};

constexpr std::pair<std::string_view, GLenum> kTargets[] = {
    {"1D", GL_TEXTURE_1D},           {"2D", GL_TEXTURE_2D},          {"3D", GL_TEXTURE_3D},
    {"CUBE", GL_TEXTURE_CUBE_MAP},   {"RECT", GL_TEXTURE_RECTANGLE}, {"ARRAY1D", GL_TEXTURE_1D_ARRAY},
    {"ARRAY2D", GL_TEXTURE_2D_ARRAY}};
constexpr std::pair<std::string_view, GLenum> kFogOptions[] = {
    {"ARB_fog_linear", GL_LINEAR}, {"ARB_fog_exp", GL_EXP}, {"ARB_fog_exp2", GL_EXP2}};
constexpr std::string_view kKeywords[] = {"ADDRESS", "ALIAS", "ATTRIB",  "END",    "OPTION", "OUTPUT",
                                          "PARAM",   "TEMP",  "program", "result", "state"};
constexpr std::size_t kHeaderLength = std::string_view("!!ARBvp1.0").size();

class Parser {
 public:
  Parser(std::string_view text, ir::Stage stage) : scanner_(text, kHeaderLength), program_{.stage = stage} {}

  Program run() {
    while (scanner_.accept("OPTION")) {
      option(scanner_.identifier());
      scanner_.expect(";");
    }
    while (scanner_.peek() != "END") {
      statement();
      if (program_.instructions.size() > kMaxInstructions || program_.parameters.size() > kMaxParameters ||
          program_.temporaries > kMaxTemporaries || program_.address_registers > 1)
        scanner_.fail("the program is too large");
      scanner_.expect(";");
    }
    return std::move(program_);
  }

 private:
  [[nodiscard]] bool is_vertex() const { return program_.stage == ir::Stage::kVertex; }
  [[nodiscard]] std::string_view input_keyword() const { return is_vertex() ? "vertex" : "fragment"; }

  [[nodiscard]] const Mnemonic* find_mnemonic(std::string_view name) const {
    if (!is_vertex() && name.ends_with("_SAT") && !name.starts_with("KIL")) name.remove_suffix(4);
    const Mnemonic* found = std::ranges::find(kMnemonics, name, &Mnemonic::name);
    return found != std::end(kMnemonics) && (found->stages & (is_vertex() ? kInVertex : kInFragment)) != 0
               ? found
               : nullptr;
  }

  void option(std::string_view name) {
    const auto sets = [&](bool applies, std::string_view wanted, bool& flag) {
      return applies && name == wanted && (flag = true);
    };
    if (sets(is_vertex(), "ARB_position_invariant", program_.position_invariant)) return;
    if (is_vertex()) scanner_.fail("unknown option");
    if (sets(true, "ARB_draw_buffers", program_.names_draw_buffers) ||
        sets(true, "ATI_draw_buffers", program_.names_draw_buffers) ||
        sets(true, "ARB_fragment_coord_origin_upper_left", program_.origin_upper_left) ||
        sets(true, "ARB_fragment_coord_pixel_center_integer", program_.pixel_center_integer) ||
        sets(true, "ARB_fragment_program_shadow", has_shadows_) ||
        sets(!wants_quality_, "ARB_precision_hint_fastest", wants_speed_) ||
        sets(!wants_speed_, "ARB_precision_hint_nicest", wants_quality_)) {
      return;
    }
    const auto* fog = std::ranges::find(kFogOptions, name, &std::pair<std::string_view, GLenum>::first);
    if (fog == std::end(kFogOptions) || (program_.fog != GL_NONE && program_.fog != fog->second))
      scanner_.fail("unknown or conflicting option");
    program_.fog = fog->second;
  }

  std::string_view new_name() {
    const std::string_view name = scanner_.peek();
    if (names_.contains(name) || name == input_keyword() || find_mnemonic(name) != nullptr ||
        std::ranges::count(kKeywords, name) != 0)
      scanner_.fail("'" + std::string(name) + "' is taken");
    return scanner_.identifier();
  }

  Register known_name() {
    const auto found = names_.find(scanner_.peek());
    if (found == names_.end()) scanner_.fail("'" + std::string(scanner_.peek()) + "' is not declared");
    scanner_.take();
    return found->second;
  }

  void declare_each(File file, int& count) {
    do {
      names_[new_name()] = {.file = file, .index = count++};
    } while (scanner_.accept(","));
  }

  template <typename Read>
  void declare(Read read) {
    const std::string_view name = new_name();
    scanner_.expect("=");
    const Register meaning = read();
    names_[name] = meaning;
  }

  Register input() {
    scanner_.expect(input_keyword());
    return {.file = File::kInput, .index = input_binding(scanner_, program_.stage)};
  }

  Register output() {
    scanner_.expect("result");
    return {.file = File::kOutput, .index = output_binding(scanner_, program_)};
  }

  void statement() {
    if (scanner_.accept("TEMP")) return declare_each(File::kTemporary, program_.temporaries);
    if (is_vertex() && scanner_.accept("ADDRESS"))
      return declare_each(File::kAddress, program_.address_registers);
    if (scanner_.accept("ATTRIB")) return declare([this] { return input(); });
    if (scanner_.accept("OUTPUT")) return declare([this] { return output(); });
    if (scanner_.accept("ALIAS")) return declare([this] { return known_name(); });
    scanner_.accept("PARAM") ? declare_parameter() : instruction();
  }

  Parameter constant() {
    Parameter parameter{.constant = {0, 0, 0, 1}};
    if (!scanner_.accept("{")) {
      parameter.constant.fill(scanner_.signed_number());
      return parameter;
    }
    int count = 0;
    do {
      parameter.constant[count++] = scanner_.signed_number();
    } while (count < 4 && scanner_.accept(","));
    scanner_.expect("}");
    return parameter;
  }

  Register parameters(bool in_array) {
    const Register first = {.file = File::kParameter, .index = static_cast<int>(program_.parameters.size())};
    const std::vector<Parameter> more = scanner_.accept("state")     ? state_binding(scanner_, in_array)
                                        : scanner_.accept("program") ? program_binding(scanner_, in_array)
                                                                     : std::vector{constant()};
    program_.parameters.insert(program_.parameters.end(), more.begin(), more.end());
    return first;
  }

  void declare_parameter() {
    const std::string_view name = new_name();
    if (!scanner_.accept("[")) {
      scanner_.expect("=");
      names_[name] = parameters(false);
      return;
    }
    const int size = scanner_.at_number() ? scanner_.integer(kMaxParameters + 1) : -1;
    for (const std::string_view token : {"]", "=", "{"}) scanner_.expect(token);
    Register array = parameters(true);
    while (program_.parameters.size() <= kMaxParameters && scanner_.accept(",")) parameters(true);
    array.array_size = static_cast<int>(program_.parameters.size()) - array.index;
    if (size >= 0 && size != array.array_size) scanner_.fail("the array has another size");
    scanner_.expect("}");
    names_[name] = array;
  }

  // Empty unless all letters are of one set.
  [[nodiscard]] std::vector<std::uint8_t> components(std::string_view letters) const {
    const std::string_view set = !is_vertex() && letters.find_first_of("rgba") == 0 ? "rgba" : "xyzw";
    std::vector<std::uint8_t> places;
    if (letters.find_first_not_of(set) != std::string_view::npos) return places;
    for (const char letter : letters) places.push_back(static_cast<std::uint8_t>(set.find(letter)));
    return places;
  }

  void array_element(Source& source) {
    scanner_.expect("[");
    if (scanner_.at_number()) {
      source.from.index += scanner_.integer(source.from.array_size);
    } else {
      if (known_name().file != File::kAddress) scanner_.fail("expected an address register");
      scanner_.member_of({"x"});
      source.relative = scanner_.accept("+")   ? scanner_.integer(kMaxParameters)
                        : scanner_.accept("-") ? -scanner_.integer(kMaxParameters + 1)
                                               : 0;
    }
    scanner_.expect("]");
  }

  Source source_register() {
    const std::string_view next = scanner_.peek();
    if (next == input_keyword()) return {input()};
    if (scanner_.at_number() || next == "{" || next == "state" || next == "program")
      return {parameters(false)};
    Source source = {known_name()};
    if (source.from.file == File::kOutput || source.from.file == File::kAddress)
      scanner_.fail("this register cannot be read");
    if (source.from.array_size != 0) array_element(source);
    return source;
  }

  bool minus() { return !scanner_.accept("+") && scanner_.accept("-"); }

  Source extended_source() {
    Source source = source_register();
    for (int i = 0; i < 4; ++i) {
      scanner_.expect(",");
      source.negated[i] = minus();
      const std::vector<std::uint8_t> places = components(scanner_.peek());
      if (places.size() != 1 && scanner_.peek() != "0" && scanner_.peek() != "1")
        scanner_.fail("expected a component, 0 or 1");
      source.swizzle[i] = scanner_.take() == "0" ? Source::kZero : places.empty() ? Source::kOne : places[0];
    }
    return source;
  }

  Source plain_source(bool is_scalar) {
    const bool negated = minus();
    const bool is_number = scanner_.at_number();
    Source source = source_register();
    source.negated.fill(negated);
    if (!scanner_.accept(".")) {
      if (is_scalar && !is_number) scanner_.fail("expected one component");
      return source;
    }
    const std::vector<std::uint8_t> places = components(scanner_.peek());
    if (places.size() != 1 && (places.size() != 4 || is_scalar)) scanner_.fail("invalid swizzle");
    scanner_.take();
    for (std::size_t i = 0; i < 4; ++i) source.swizzle[i] = places[i % places.size()];
    return source;
  }

  void destination(Instruction& instruction) {
    const Register to = instruction.destination = scanner_.peek() == "result" ? output() : known_name();
    if (instruction.opcode == Opcode::kArl ? to.file != File::kAddress
                                           : to.file != File::kTemporary && to.file != File::kOutput)
      scanner_.fail("this register cannot be written");
    if (scanner_.accept(".")) {
      const std::vector<std::uint8_t> places = components(scanner_.peek());
      if (places.empty() || std::ranges::adjacent_find(places, std::greater_equal()) != places.end())
        scanner_.fail("invalid write mask");
      scanner_.take();
      instruction.write_mask = 0;
      for (const std::uint8_t place : places) instruction.write_mask |= 1U << place;
    }
    if (instruction.opcode == Opcode::kArl && instruction.write_mask != 1)
      scanner_.fail("an address register has only x");
    scanner_.expect(",");
  }

  int texture() {
    scanner_.expect(",");
    scanner_.expect("texture");
    TextureUse use{.unit = scanner_.optional_subscript(kMaxTextureUnitsPerStage)};
    scanner_.expect(",");
    std::string_view name = scanner_.peek();
    use.shadow = has_shadows_ && name.starts_with("SHADOW");
    name.remove_prefix(use.shadow ? std::string_view("SHADOW").size() : 0);
    const auto* target = std::ranges::find(kTargets, name, &std::pair<std::string_view, GLenum>::first);
    if (target == std::end(kTargets)) scanner_.fail("expected a texture target");
    use.target = target->second;

    std::vector<TextureUse>& uses = program_.textures;
    const auto place = std::ranges::find(uses, use.unit, &TextureUse::unit) - uses.begin();
    if (place == std::ssize(uses)) uses.push_back(use);
    if (uses[place] != use) scanner_.fail("the texture unit is used with another target");
    scanner_.take();
    return static_cast<int>(place);
  }

  void instruction() {
    const Mnemonic* mnemonic = find_mnemonic(scanner_.peek());
    if (mnemonic == nullptr) scanner_.fail("expected an instruction, a declaration or END");
    Instruction made{.opcode = mnemonic->opcode, .saturates = scanner_.take().ends_with("_SAT")};
    if (made.opcode != Opcode::kKil) destination(made);
    for (const char kind : mnemonic->sources) {
      if (!made.sources.empty()) scanner_.expect(",");
      made.sources.push_back(kind == 'x' ? extended_source() : plain_source(kind == 's'));
    }
    if (made.opcode >= Opcode::kTex && made.opcode <= Opcode::kTxp) made.texture = texture();
    program_.instructions.push_back(std::move(made));
  }

  Scanner scanner_;
  Program program_;
  std::map<std::string_view, Register> names_;
  bool has_shadows_ = false;
  bool wants_speed_ = false;
  bool wants_quality_ = false;
};

}  // namespace

Program parse(std::string_view text, ir::Stage stage) {
  if (!text.starts_with(stage == ir::Stage::kVertex ? "!!ARBvp1.0" : "!!ARBfp1.0"))
    throw SyntaxError{0, "the header is missing"};
  return Parser(text, stage).run();
}

}  // namespace glw::soft::assembly
