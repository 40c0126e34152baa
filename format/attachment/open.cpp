// Trace::open is here, and not in trace.cpp, so that the capture library and the worker need no libarchive.
#include "format/attachment/attachment.h"
#include "format/journal/recovery.h"
#include "format/trace.h"

namespace glw::format {
namespace {

using attachment::Attachment;
using attachment::Kind;

[[noreturn]] void refuse(Attachment& given, const std::string& path) {
  if (given.has(Kind::kApitrace)) {
    throw Error(given.name() + (given.is_archive() ? " holds" : " is") +
                " an apitrace file, not a glwitness trace; to make one of it, run glwitness import " + path +
                " -o FILE.glw");
  }
  if (given.has(Kind::kJournal)) {
    throw Error(given.name() +
                " is not a glwitness trace but the journal of one; give the trace, and keep its " +
                "journal beside it");
  }
  if (given.is_archive()) throw Error(given.name() + " is an archive with no glwitness trace in it");
  const bool empty = given.has(Kind::kOther) && given.take(Kind::kOther).size() == 0;
  throw Error(given.name() + (empty ? " is empty, so it" : "") + " is not a glwitness trace");
}

}  // namespace

Trace Trace::open(const std::string& path) {
  Attachment given(path);
  if (!given.has(Kind::kTrace)) refuse(given, path);
  if (given.is_plain()) return Trace(open_with_journal(path));
  File file = given.take(Kind::kTrace);
  for (const File* journal : given.journals()) {
    if (fold_into_copy(*journal, file)) break;
  }
  return Trace(std::move(file));
}

}  // namespace glw::format
