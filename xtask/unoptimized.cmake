# Optimized, HPTT takes ten minutes to build. Its build script always asks for a release build.
set(CMAKE_CXX_FLAGS_RELEASE "-O0 -DNDEBUG" CACHE STRING "")
