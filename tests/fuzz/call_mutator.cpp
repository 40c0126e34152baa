// Changes a list of calls as calls. Nearly any change to its bare bytes would garble all the calls after it.
#include <algorithm>
#include <bit>
#include <cmath>
#include <random>

#include "gl/api/enum_names.h"
#include "soft/entry.h"
#include "tests/fuzz/inputs.h"

extern "C" std::size_t LLVMFuzzerMutate(std::uint8_t* bytes, std::size_t size, std::size_t most);

namespace {

using namespace glw;
using fuzz::Call;

std::string join(std::vector<Call>& calls) {
  std::string bytes;
  for (Call& call : calls) {
    call.head.data_count = call.data.size();
    call.head.notes_bytes = call.notes.size();
    bytes.append(format::bytes_of(call.head)).append(call.row);
    for (const auto& [slot, datum] : call.data)
      bytes.append(1, static_cast<char>(slot))
          .append(format::bytes_of(static_cast<std::uint16_t>(datum.size())))
          .append(datum);
    bytes += call.notes;
  }
  return bytes;
}

// A draw of two billion vertices is valid, and would take the time of a thousand inputs.
constexpr std::uint64_t kMostWork = 255;
bool is_amount_of_work(const gl::Command& command, const gl::Param& param) {
  using enum gl::Key;
  return command.has(gl::trait::kDraws) &&
         (param.key == kCount || param.key == kInstancecount || param.key == kDrawcount);
}

class Mutator {
 public:
  Mutator(std::vector<Call>& calls, unsigned seed) : calls_(calls), random_(seed) {}

  void change_something() {
    const std::size_t place = below(calls_.size());
    Call& call = calls_[place];
    const std::size_t choice = below(16);
    if (choice < 6) {
      if (call.command().param_count != 0) change_argument(call, below(call.command().param_count));
    } else if (choice < 8) {
      change_data();
    } else if (choice < 9) {
      if (!call.notes.empty()) change_bytes(call.notes);
    } else if (choice < 10) {
      // A call with notes may make the context, without which no other does anything.
      if (call.notes.empty() && calls_.size() > 1) calls_.erase(calls_.begin() + static_cast<long>(place));
    } else {
      calls_.insert(calls_.begin() + static_cast<long>(place) + 1,
                    choice < 12 ? Call(calls_[below(calls_.size())]) : new_call());
    }
  }

 private:
  std::size_t below(std::size_t limit) { return random_() % limit; }

  template <typename Values>
  auto one_of(const Values& values) {
    return values[below(std::size(values))];
  }

  void change_bytes(std::string& bytes) {
    const std::size_t size = bytes.size();
    bytes.resize(size + 64);
    bytes.resize(LLVMFuzzerMutate(reinterpret_cast<std::uint8_t*>(bytes.data()), size, bytes.size()));
  }

  // Mostly that of a shader, if there is one.
  void change_data() {
    for (int attempt = 0; attempt < 200; ++attempt) {
      Call& call = calls_[below(calls_.size())];
      if (call.data.empty() || (!call.command().is(gl::CommandId::glShaderSource) && below(20) != 0))
        continue;
      return change_bytes(call.data[below(call.data.size())].second);
    }
  }

  std::uint64_t value_for(const gl::Param& param) {
    constexpr std::array<double, 9> kReals{0, 1, -1, 0.5, 17, 1e-30, 1e30, INFINITY, NAN};
    constexpr std::array<std::int64_t, 10> kEdges{-1, -9,  15,        16,        17,
                                                  33, 255, INT32_MAX, INT32_MIN, INT64_MAX};
    if (param.code == 'f' && !param.is_pointer())
      return std::bit_cast<std::uint32_t>(static_cast<float>(one_of(kReals)));
    if (param.code == 'd' && !param.is_pointer()) return std::bit_cast<std::uint64_t>(one_of(kReals));
    const auto names = gl::enum_names();
    const auto [first, end] =
        std::equal_range(names.begin(), names.end(), gl::EnumName{param.group},
                         [](const auto& a, const auto& b) { return a.group < b.group; });
    if (param.group != 0 && first != end) return one_of(std::span(first, end)).value;
    return below(4) != 0 ? below(5) : one_of(kEdges);
  }

  void change_argument(Call& call, std::size_t index) {
    const format::Signature::Field field = call.signature().params[index];
    const gl::Param& param = call.command().params()[index];
    std::uint64_t value = value_for(param);
    if (is_amount_of_work(call.command(), param) && (value & INT32_MAX) > kMostWork) value = -1;
    std::memcpy(&call.row[field.offset], &value, gl::size_of_code(field.code));
  }

  std::string small_words() {
    std::string bytes(below(64), '\0');
    for (std::size_t at = 0; at < bytes.size(); at += 4) bytes[at] = static_cast<char>(below(5));
    return bytes;
  }

  Call new_call() {
    static const std::vector<std::uint16_t> offered = [] {
      std::vector<std::uint16_t> found;
      for (const gl::Command& command : gl::kCommands) {
        if (command.family == gl::Family::kGl && command.id == command.canonical &&
            glw_soft_get_proc_address(command.name) != nullptr)
          found.push_back(static_cast<std::uint16_t>(command.id));
      }
      return found;
    }();
    Call call{{one_of(offered)}};
    call.row.resize(call.signature().row_bytes);
    for (std::uint8_t index = 0; index < call.command().param_count; ++index) {
      change_argument(call, index);
      if (call.command().params()[index].is_pointer()) call.data.emplace_back(index, small_words());
    }
    return call;
  }

  std::vector<Call>& calls_;
  std::minstd_rand random_;
};

}  // namespace

// An input costs milliseconds, so each gets several changes.
extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* bytes, std::size_t size, std::size_t most,
                                               unsigned seed) {
  std::vector<Call> calls = fuzz::parse_calls({reinterpret_cast<const char*>(bytes), size});
  if (calls.empty()) return LLVMFuzzerMutate(bytes, size, most);
  Mutator mutator(calls, seed);
  for (unsigned change = 0; change <= seed % 12; ++change) mutator.change_something();
  return join(calls).copy(reinterpret_cast<char*>(bytes), most);
}
