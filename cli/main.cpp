#include "cli/subcommands.h"

int main(int argc, char** argv) {
  using namespace glw::cli;
  const std::vector<Subcommand> subcommands{
      kCapture,   //
      kReplay,    //
      kDiff,      //
      kBisect,    //
      kTrim,      //
      kReduce,    //
      kExport,    //
      kTextures,  //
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
