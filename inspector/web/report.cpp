#include "inspector/web/report.h"

#include <fmt/core.h>

#include <algorithm>

#include "inspector/text.h"
#include "inspector/web/trace_json.h"

namespace glw::inspector {
namespace {

// For the page's own code, and for the sentences on what is left out.
constexpr std::size_t kReserve = 500'000;
constexpr std::size_t kEarlierCalls = 40;
constexpr GLsizei kLongestSide = 2048;
constexpr GLsizei kShortestSide = 32;

std::size_t size_of(const Json& value) { return embedded_json(value).size(); }

// Fits one comparison into a number of bytes. The earlier a difference is, the more it gets.
class Packer {
 public:
  Packer(const Comparison& comparison, format::Cursor& cursor, std::size_t room)
      : verdict_(comparison.verdict), cursor_(cursor), json_(comparison_json(comparison)) {
    Json& listed = json_["differences"];
    while (listed.size() > 1 && size_of(json_) > room / 4) listed.erase(listed.size() - 1);
    room_ = room - std::min(room, size_of(json_));
    for (std::size_t index = 0; index < listed.size(); ++index) fill_in(listed[index], index);
  }

  [[nodiscard]] const Json& json() const { return json_; }

  void list_omissions(Json& sentences) const {
    const auto add = [&](std::uint64_t count, const char* before, const char* after) {
      if (count == 0) return;
      sentences.push_back(fmt::format("{} {} of {} against {}{}.", before, counted(count, "difference"),
                                      short_name(verdict_.actual.name), short_name(verdict_.expected.name),
                                      after));
    };
    add(cut_down_, "The edges of the pictures for", ", which are cut down round the worst texel");
    add(without_pictures_, "The pictures for", "");
    add(verdict_.difference_count - json_["differences"].size(), "The last", "");
  }

 private:
  void fill_in(Json& entry, std::size_t index) {
    const replay::Difference& difference = verdict_.differences[index];
    Detail detail{index < kMostWithPictures ? kEarlierCalls : 0, kLongestSide};
    Json full = difference_json(difference, cursor_, detail);
    const std::size_t share = index == 0 ? room_ - room_ / 8 : room_ / 6;
    const auto fits = [&] { return size_of(full) <= share; };
    while (!fits() && detail.longest_side != 0) {
      const bool worth_halving = detail.longest_side > kShortestSide && full.contains("pictures");
      detail = worth_halving ? Detail{detail.earlier_calls, detail.longest_side / 2} : Detail{};
      full = difference_json(difference, cursor_, detail);
    }
    if (fits()) {
      room_ -= size_of(full);
      entry = std::move(full);
    }
    if (!entry.contains("pictures")) {
      without_pictures_ += difference.expected ? 1 : 0;
    } else if (entry.contains("left_out") && !entry["pictures"]["expected"].is_null()) {
      ++cut_down_;
    }
  }

  const replay::Verdict& verdict_;
  format::Cursor& cursor_;
  Json json_;
  std::size_t room_ = 0;
  std::uint64_t cut_down_ = 0;
  std::uint64_t without_pictures_ = 0;
};

}  // namespace

std::string report_html(const format::Trace& trace, std::span<const Comparison> comparisons) {
  format::Cursor cursor(trace);
  Json packed = Json::array();
  Json left_out = Json::array(
      {fmt::format("The trace itself ({}): here are at most {} calls before a difference, without those that "
                   "give vertices. Attach {} too, so "
                   "that others can "
                   "replay it and look through it with glwitness inspect.",
                   size_text(trace.file().size()), kEarlierCalls, short_name(trace.file().path()))});
  std::size_t room = kLargestReport - kReserve;
  for (auto next = comparisons.begin(); next != comparisons.end(); ++next) {
    const auto sharers = 1 + std::count_if(next + 1, comparisons.end(), [](const Comparison& later) {
                           return !later.verdict.differences.empty();
                         });
    const Packer packer(*next, cursor, room / sharers);
    const std::size_t size = size_of(packer.json());
    if (size > room) {
      left_out.push_back(fmt::format("The last {}.", counted(comparisons.end() - next, "comparison")));
      break;
    }
    room -= size;
    packed.push_back(packer.json());
    packer.list_omissions(left_out);
  }
  return page_text(kReportPage,
                   {{"trace", trace_json(trace)}, {"comparisons", packed}, {"left_out", left_out}});
}

}  // namespace glw::inspector
