#include "cli/subcommands.h"
#include "replay/worker/heap.h"

int main(int argc, char** argv) {
  using namespace glw::cli;
  glw::replay::keep_freed_memory();
  const std::vector<Subcommand> subcommands{
      kCapture,   //
      kMark,      //
      kImport,    //
      kReplay,    //
      kDiff,      //
      kBisect,    //
      kSymptom,   //
      kTrim,      //
      kReduce,    //
      kExport,    //
      kTextures,  //
      kCheck,     //
      kHistory,   //
      kShaders,   //
      kProfile,   //
      kReport,    //
      kInspect,   //
      kAudit,     //
      kRepack,    //
      kInfo,      //
      kDump,      //
      kDrivers,   //
  };
  return run(subcommands, argc, argv);
}
