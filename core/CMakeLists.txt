pkg_check_modules(LAPACK REQUIRED IMPORTED_TARGET GLOBAL openblas lapacke)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(batten_core STATIC ${sources})
target_include_directories(batten_core PUBLIC .)
target_link_libraries(batten_core PUBLIC PkgConfig::LAPACK m)
# Wide vectors pass only between inlined static functions, where no calling convention applies.
target_compile_options(batten_core PUBLIC -Wno-psabi)
