pkg_check_modules(API_LIBRARIES REQUIRED IMPORTED_TARGET GLOBAL jansson libcrypto zlib libzip expat)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(batten_api STATIC ${sources})
target_include_directories(batten_api PUBLIC .)
target_compile_definitions(batten_api PUBLIC _POSIX_C_SOURCE=200809L BATTEN_VERSION="${PROJECT_VERSION}")
target_link_libraries(batten_api PUBLIC batten_core PkgConfig::API_LIBRARIES Threads::Threads)
