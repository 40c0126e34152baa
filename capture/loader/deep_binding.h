// A library opened with RTLD_DEEPBIND finds the GL library that it links before it finds us.
#pragma once

namespace glw::capture {

// Points every loaded library's references to GL, dlsym and dlopen at ours.
void rebind_loaded_libraries(void* our_dlsym, void* our_dlopen);

}  // namespace glw::capture
