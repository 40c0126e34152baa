#include "soft/glsl/subroutines.h"

#include <algorithm>
#include <charconv>
#include <map>
#include <set>

#include "soft/glsl/limits.h"
#include "soft/glsl/tokens.h"

namespace glw::soft::glsl {
namespace {

using Place = std::size_t;  // Of a token.

class Rewriter {
 public:
  Rewriter(std::string_view text, Stage stage, Source& source)
      : text_(text), tokens_(tokenize(text)), stage_(stage), source_(source) {}

  std::string run() {
    for (Place place = 0; place < tokens_.size();) place = rewrite_at(place);
    result_ += text_.substr(copied_);
    number_subroutines();
    for (const SubroutineUniform& uniform : source_.subroutine_uniforms) define_dispatcher(uniform);
    return std::move(result_);
  }

 private:
  struct Signature {
    std::string result;
    std::string parameters;  // Each has a name of ours, and a comma before it.
    std::string arguments;
  };

  [[nodiscard]] std::string_view token(Place place) const {
    return place < tokens_.size() ? tokens_[place] : "";
  }

  [[nodiscard]] Place find(Place place, std::string_view wanted) const {
    while (place < tokens_.size() && tokens_[place] != wanted) ++place;
    return place;
  }

  // The place behind the bracket that closes the one at `place`.
  [[nodiscard]] Place behind_group(Place place) const {
    for (int depth = 0; place < tokens_.size();) {
      const char mark = tokens_[place++][0];
      depth += mark == '(' || mark == '[' ? 1 : mark == ')' || mark == ']' ? -1 : 0;
      if (depth == 0) break;
    }
    return place;
  }

  [[nodiscard]] Place behind_subscripts(Place place) const {
    while (token(place) == "[") place = behind_group(place);
    return place;
  }

  [[nodiscard]] std::string spelling(Place first, Place end) const {
    if (first >= std::min(end, tokens_.size())) return "";
    const std::string_view last = tokens_[std::min(end, tokens_.size()) - 1];
    return {tokens_[first].data(), last.data() + last.size()};
  }

  Place replace(Place first, Place end, const std::string& replacement) {
    const std::string old = spelling(first, end);
    const std::size_t start = tokens_[first].data() - text_.data();
    result_.append(text_.substr(copied_, start - copied_))
        .append(replacement)
        .append(std::ranges::count(old, '\n'), '\n');
    copied_ = start + old.size();
    return end;
  }

  Place rewrite_at(Place place) {
    const Place keyword = token(place) == "layout" ? behind_group(place + 1) : place;
    if (token(keyword) != "subroutine") return rewrite_use(place);
    // The one number that its layout can give is an index or a location.
    int number = -1;
    const std::string_view digits = keyword != place ? token(keyword - 2) : "";
    std::from_chars(digits.data(), digits.data() + digits.size(), number);
    if (token(keyword + 1) == "(") return replace(place, read_subroutine(keyword + 1, number), "");
    const Place end = find(keyword, ";") + 1;
    if (token(keyword + 1) == "uniform") return replace(place, end, read_uniforms(keyword + 2, number));
    read_type(keyword + 1);
    return replace(place, end, "");
  }

  void read_type(Place place) {
    const Place open = find(place, "(");
    Signature& signature = types_[std::string(token(open - 1))] = {.result = spelling(place, open - 1)};
    const Place close = behind_group(open) - 1;
    int count = 0;
    for (Place first = open + 1; first < close && token(first) != "void"; ++count) {
      const Place end = std::min(find(first, ","), close);
      Place type = first;
      while (kQualifiers.contains(token(type))) ++type;
      const Place name = behind_subscripts(type + 1);
      const std::string own_name = "glw_argument" + std::to_string(count);
      signature.parameters += ", " + spelling(first, name) + " " + own_name + spelling(name + 1, end);
      signature.arguments += (count == 0 ? "" : ", ") + own_name;
      first = end + 1;
    }
  }

  Place read_subroutine(Place open, int index) {
    const Place end = behind_group(open);
    Subroutine subroutine{.name = std::string(token(find(end, "(") - 1)), .index = index};
    for (Place place = open + 1; place + 1 < end; place += 2) subroutine.types.emplace_back(token(place));
    if (std::ranges::count(source_.subroutines, subroutine.name, &Subroutine::name) == 0)
      source_.subroutines.push_back(std::move(subroutine));
    return end;
  }

  [[nodiscard]] std::string dispatcher_name(std::string_view uniform) const {
    return "call_" + stand_in_name(stage_, uniform);
  }

  [[nodiscard]] std::string dispatcher_head(const SubroutineUniform& uniform) {
    const Signature& signature = types_[uniform.type];
    return signature.result + " " + dispatcher_name(uniform.name) + "(uint glw_index" + signature.parameters +
           ")";
  }

  std::string read_uniforms(Place type, int location) {
    if (!types_.contains(std::string(token(type))))
      source_.error = "'" + std::string(token(type)) + "' is not a subroutine type";
    const Place first_name = behind_subscripts(type + 1);
    std::string declarations;
    for (Place name = first_name; name == first_name || token(name - 1) == ",";
         name = behind_subscripts(name + 1) + 1) {
      const SubroutineUniform& uniform = source_.subroutine_uniforms.emplace_back(SubroutineUniform{
          .name = std::string(token(name)), .type = std::string(token(type)), .location = location});
      declarations += "uniform uint" + spelling(type + 1, first_name) + " " +
                      stand_in_name(stage_, uniform.name) + spelling(name + 1, behind_subscripts(name + 1)) +
                      "; " + dispatcher_head(uniform) + ";";
    }
    return declarations;
  }

  Place rewrite_use(Place place) {
    if (openings_.contains(place)) return replace(place, place + 1, token(place + 1) == ")" ? "" : ", ");
    const std::string_view name = token(place);
    if (std::ranges::count(source_.subroutine_uniforms, name, &SubroutineUniform::name) == 0 ||
        token(place - 1) == ".")
      return place + 1;
    const Place after = behind_subscripts(place + 1);
    if (token(after) == "." && token(after + 1) == "length")
      return replace(place, place + 1, stand_in_name(stage_, name));
    if (token(after) != "(") return place + 1;
    openings_.insert(after);
    return replace(place, place + 1, dispatcher_name(name) + "(" + stand_in_name(stage_, name));
  }

  void number_subroutines() {
    std::vector<Subroutine>& all = source_.subroutines;
    int next = 0;
    for (Subroutine& subroutine : all) {
      while (subroutine.index < 0 && std::ranges::count(all, next, &Subroutine::index) != 0) ++next;
      if (subroutine.index < 0) subroutine.index = next;
      if (subroutine.index >= kMaxSubroutines)
        source_.error = "the index of the subroutine '" + subroutine.name + "' is too high";
    }
  }

  void define_dispatcher(const SubroutineUniform& uniform) {
    const Signature& signature = types_[uniform.type];
    const bool returns_value = signature.result != "void";
    result_ +=
        "\n" + dispatcher_head(uniform) + " {" + (returns_value ? signature.result + " glw_result;" : "");
    for (const Subroutine& subroutine : source_.subroutines) {
      if (std::ranges::count(subroutine.types, uniform.type) == 0) continue;
      result_ += "if (glw_index == " + std::to_string(subroutine.index) + "u) " +
                 (returns_value ? "glw_result = " : "") + subroutine.name + "(" + signature.arguments + ");";
    }
    result_ += returns_value ? "return glw_result; }\n" : "}\n";
  }

  static inline const std::set<std::string_view> kQualifiers = {"const",   "in",    "out",     "inout",
                                                                "precise", "highp", "mediump", "lowp"};

  std::string_view text_;
  std::vector<std::string_view> tokens_;
  Stage stage_;
  Source& source_;
  std::string result_;
  std::size_t copied_ = 0;
  std::map<std::string, Signature> types_;
  std::set<Place> openings_;  // The brackets of the calls that have been rewritten up to there.
};

}  // namespace

std::string stand_in_name(Stage stage, std::string_view name) {
  return std::string(kSubroutinePrefix) + std::to_string(static_cast<int>(stage)) + std::string(name);
}

std::string rewrite_subroutines(std::string_view text, Stage stage, Source& source) {
  return Rewriter(text, stage, source).run();
}

}  // namespace glw::soft::glsl
