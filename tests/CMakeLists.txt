pkg_check_modules(CHECK REQUIRED IMPORTED_TARGET GLOBAL check)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC batten_core PkgConfig::CHECK Threads::Threads)

# Every <layer>/test_<name>.c is one Check program and one CTest test, <layer>.<name>.
# The folder's other C files are helpers that its programs share.
function(add_check_suites layer)
  file(GLOB programs CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tests/${layer}/test_*.c)
  file(GLOB helpers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tests/${layer}/*.c)
  list(FILTER helpers EXCLUDE REGEX "/test_[^/]*$")
  set(libraries batten_${layer} test_support)
  if(helpers)
    add_library(${layer}_test_helpers STATIC ${helpers})
    target_link_libraries(${layer}_test_helpers PUBLIC ${libraries})
    set(libraries ${layer}_test_helpers)
  endif()
  foreach(program ${programs})
    get_filename_component(name ${program} NAME_WE)
    string(REGEX REPLACE "^test_" "" name ${name})
    add_executable(${layer}_${name} ${program})
    target_link_libraries(${layer}_${name} PRIVATE ${libraries})
    add_test(NAME ${layer}.${name} COMMAND ${layer}_${name})
    set_tests_properties(${layer}.${name} PROPERTIES LABELS unit TIMEOUT 600)
  endforeach()
endfunction()

add_check_suites(core)
add_check_suites(api)

# The other kinds of test register themselves.
file(GLOB folders CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(folder ${folders})
  get_filename_component(folder ${folder} DIRECTORY)
  add_subdirectory(${folder})
endforeach()
