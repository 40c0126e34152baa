#include "cli/process_tree.h"

#include <algorithm>
#include <chrono>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <optional>
#include <sstream>
#include <thread>
#include <vector>

namespace glw::cli {
namespace {

struct Process {
  int id = 0;
  int parent = 0;
  std::uint64_t start = 0;  // tells it from a later process with the same id
};

// Nothing if it has ended. The fields are those of proc(5).
std::optional<Process> look_at(int id) {
  constexpr int kParentField = 4;
  constexpr int kStartField = 22;
  std::string line;
  std::getline(std::ifstream("/proc/" + std::to_string(id) + "/stat"), line);
  std::istringstream fields(line.substr(line.rfind(')') + 1));
  Process process{.id = id};
  std::string state;
  fields >> state >> process.parent;
  std::string skipped;
  for (int field = kParentField + 1; field < kStartField; ++field) fields >> skipped;
  return fields >> process.start && state != "Z" ? std::optional(process) : std::nullopt;
}

std::vector<Process> tree_of(int root) {
  std::vector<Process> all;
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator("/proc", ignored)) {
    if (const auto process = look_at(std::atoi(entry.path().filename().c_str()))) all.push_back(*process);
  }
  std::vector<Process> tree;
  if (const auto process = look_at(root)) tree.push_back(*process);
  for (std::size_t index = 0; index < tree.size(); ++index) {
    for (const Process& process : all) {
      if (process.parent == tree[index].id) tree.push_back(process);
    }
  }
  return tree;
}

bool has_ended(const Process& process) {
  const std::optional<Process> now = look_at(process.id);
  return !now || now->start != process.start;
}

}  // namespace

void end_process_tree(int root) {
  using namespace std::chrono_literals;
  std::vector<Process> tree = tree_of(root);
  for (const Process& process : tree) ::kill(process.id, SIGTERM);
  for (auto waited = 0ms; !tree.empty() && waited < 5s; waited += 20ms) {
    std::this_thread::sleep_for(20ms);
    std::erase_if(tree, has_ended);
  }
  for (const Process& process : tree) ::kill(process.id, SIGKILL);
}

}  // namespace glw::cli
