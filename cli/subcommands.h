// Each has a file of its own: options in, library call, exit code out.
#pragma once

#include "cli/command_line.h"

namespace glw::cli {

extern const Subcommand kCapture;
extern const Subcommand kMark;
extern const Subcommand kImport;
extern const Subcommand kReplay;
extern const Subcommand kDiff;
extern const Subcommand kBisect;
extern const Subcommand kSymptom;
extern const Subcommand kTrim;
extern const Subcommand kReduce;
extern const Subcommand kExport;
extern const Subcommand kTextures;
extern const Subcommand kCheck;
extern const Subcommand kHistory;
extern const Subcommand kShaders;
extern const Subcommand kProfile;
extern const Subcommand kAudit;
extern const Subcommand kRepack;
extern const Subcommand kInfo;
extern const Subcommand kDump;
extern const Subcommand kReport;
extern const Subcommand kInspect;
extern const Subcommand kDrivers;

inline constexpr const char* kDriverHelp =
    "native (the default), soft, llvmpipe, softpipe, zink, an EGL vendor .json, or a Mesa prefix";

}  // namespace glw::cli
