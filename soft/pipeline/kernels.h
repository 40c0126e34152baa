// The functions that are compiled once for each instruction set. All versions give the same bits.
#pragma once

#include "soft/pipeline/attribute.h"
#include "soft/pipeline/scene.h"

namespace glw::soft::pipeline {

struct Kernels {
  int lanes = 0;
  // Runs a prologue or a body. False if the program has been stopped as endless.
  bool (*execute)(const Invocation& invocation, const ir::Instruction* code) = nullptr;
  // Fills an attribute's registers with the elements that `ids` names. `count` is a multiple of kGroupSize.
  void (*fetch)(const AttributeReader& reader, const std::uint32_t* ids, int count,
                float* registers) = nullptr;
  // Turns the outputs of `count` lanes into groups of vertices.
  void (*project)(const Projection& projection, const ir::Program& program, const float* registers, int count,
                  float* groups) = nullptr;
  void (*draw_tile)(const Scene& scene, std::size_t tile, RegisterFile& registers) = nullptr;
};

// Those that this processor runs, widest first.
const std::vector<Kernels>& available_kernels();

}  // namespace glw::soft::pipeline
