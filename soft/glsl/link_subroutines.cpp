// Lists the subroutines of each stage, and gives its subroutine uniforms their locations.
#include "soft/glsl/limits.h"
#include "soft/glsl/linker.h"
#include "soft/glsl/subroutines.h"

namespace glw::soft::glsl {
namespace {

void take_locations(LinkedStage& stage, Resource& uniform) {
  std::vector<int>& locations = stage.subroutine_uniform_at_location;
  const int count = std::max(uniform.array_size, 1);
  const auto is_free = [&](int first) {
    for (int location = first; location < std::min<int>(first + count, std::ssize(locations)); ++location) {
      if (locations[location] != kFreeLocation) return false;
    }
    return true;
  };
  if (uniform.location < 0) {
    for (uniform.location = 0; !is_free(uniform.location);) ++uniform.location;
  }
  if (uniform.location > kMaxSubroutineLocations - count || !is_free(uniform.location))
    throw LinkError("the subroutine uniform '" + uniform.name + "' does not fit at its location");
  locations.resize(std::max<std::size_t>(locations.size(), uniform.location + count), kFreeLocation);
  std::fill_n(locations.begin() + uniform.location, count, &uniform - stage.subroutine_uniforms.data());
}

void list_uniform(LinkedStage& stage, Stage which, const Source& source, const SubroutineUniform& declared) {
  const auto& globals = stage.module->globals();
  const auto variable = std::ranges::find(globals, stand_in_name(which, declared.name), &Variable::name);
  if (variable == globals.end() || !variable->is_used()) return;
  Resource uniform{.name = declared.name,
                   .array_size = variable->type->kind == Type::kArray ? variable->type->components : 0,
                   .location = declared.location,
                   .word = stage.uniforms.at(variable->id).byte_offset / 4};
  for (const Subroutine& subroutine : source.subroutines) {
    if (std::ranges::count(subroutine.types, declared.type) != 0) uniform.members.push_back(subroutine.index);
  }
  if (uniform.members.empty()) throw LinkError("no subroutine suits '" + declared.name + "'");
  stage.subroutine_uniforms.push_back(std::move(uniform));
}

void link_stage(LinkedStage& stage, Stage which, const Source& source) {
  if (source.subroutines.empty() && source.subroutine_uniforms.empty()) return;
  if (!stage.subroutines.empty()) lack("a stage with subroutines in more than one shader");
  for (const Subroutine& subroutine : source.subroutines) {
    stage.subroutines.resize(std::max<std::size_t>(stage.subroutines.size(), subroutine.index + 1));
    std::string& name = stage.subroutines[subroutine.index].name;
    if (!name.empty())
      throw LinkError("the subroutines '" + name + "' and '" + subroutine.name + "' have the same index");
    name = subroutine.name;
  }
  for (const SubroutineUniform& declared : source.subroutine_uniforms)
    list_uniform(stage, which, source, declared);
  for (Resource& uniform : stage.subroutine_uniforms) {
    if (uniform.location >= 0) take_locations(stage, uniform);
  }
  for (Resource& uniform : stage.subroutine_uniforms) {
    if (uniform.location < 0) take_locations(stage, uniform);
  }
}

}  // namespace

void link_subroutines(Executable& executable, const StageSources& sources) {
  for (const Stage stage : kStages) {
    for (const Source* source : sources[static_cast<int>(stage)])
      link_stage(executable.stage(stage), stage, *source);
  }
  reset_subroutines(executable);
}

void reset_subroutines(Executable& executable) {
  for (const LinkedStage& stage : executable.stages) {
    for (const Resource& uniform : stage.subroutine_uniforms)
      std::fill_n(&executable.words[uniform.word], std::max(uniform.array_size, 1), uniform.members[0]);
  }
}

}  // namespace glw::soft::glsl
