pkg_check_modules(SERVER_LIBRARIES REQUIRED IMPORTED_TARGET GLOBAL libmicrohttpd libuv sqlite3 libpq
                  libcurl)

add_subdirectory(web)

file(GLOB sources CONFIGURE_DEPENDS command/*.c http/*.c jobs/*.c process/*.c store/*.c)
add_library(batten_server STATIC ${sources})
target_include_directories(batten_server PUBLIC .)
target_compile_definitions(batten_server PUBLIC _GNU_SOURCE)
target_link_libraries(batten_server PUBLIC batten_api batten_web PkgConfig::SERVER_LIBRARIES
                                           Threads::Threads)

add_executable(batten main.c huge_pages.c)
target_link_options(batten PRIVATE LINKER:--wrap=malloc,--wrap=calloc,--wrap=realloc)
target_link_libraries(batten PRIVATE batten_server)
set_target_properties(batten PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
