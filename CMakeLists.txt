cmake_minimum_required(VERSION 3.18)
project(batten VERSION 0.1.0 DESCRIPTION "Curve and surface fitting service" LANGUAGES C)

option(BATTEN_WERROR "Treat compiler warnings as errors" OFF)
option(BATTEN_TESTS "Build the tests" ON)
set(BATTEN_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# Without contraction, every compiler and every vector width rounds alike.
add_compile_options(-Wall -Wextra -Wshadow -Wconversion -ffp-contract=off -fno-math-errno)
if(BATTEN_WERROR)
  add_compile_options(-Werror)
endif()
if(BATTEN_SANITIZE)
  add_compile_options(-fsanitize=${BATTEN_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${BATTEN_SANITIZE})
endif()

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

# Each layer exports its own folder as an include root, so an include against the direction
# server -> api -> core does not compile.
add_subdirectory(core)
add_subdirectory(api)
add_subdirectory(server)

if(BATTEN_TESTS)
  pkg_check_modules(HAVE_CHECK QUIET check)
  if(HAVE_CHECK_FOUND)
    enable_testing()
    add_subdirectory(tests)
  else()
    message(STATUS "Check is not installed, so the tests are left out. `make test` installs it.")
  endif()
endif()

if(TARGET batten)
  add_subdirectory(packaging)
endif()
