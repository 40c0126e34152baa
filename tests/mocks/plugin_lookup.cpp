// A plugin that links GL, and looks a function up among the libraries that it can see.
#include <dlfcn.h>

extern "C" int finds_gl() { return dlsym(RTLD_DEFAULT, "glXGetProcAddress") != nullptr ? 1 : 0; }
