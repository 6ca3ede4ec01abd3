# batten_web: the page, its two libraries, the example scans and openapi.yaml as constant data.

# Finds a packaged JavaScript module, and holds it to the version that the page is written for.
function(find_pinned_module variable name package version pattern)
  find_file(${variable} ${name} PATHS ${ARGN} NO_DEFAULT_PATH DOC "${name}, version ${version}")
  set(advice "Install the package ${package}, or name a copy with -D${variable}=FILE.")
  if(NOT EXISTS "${${variable}}")
    message(FATAL_ERROR "The web page needs ${name} ${version}. ${advice}")
  endif()
  file(STRINGS "${${variable}}" found REGEX "${pattern}" LIMIT_COUNT 1)
  if(NOT found)
    message(FATAL_ERROR "${${variable}} is not version ${version}. ${advice}")
  endif()
endfunction()

find_pinned_module(BATTEN_THREE_JS three.module.js libjs-three r111 "REVISION = '111'"
                   /usr/share/javascript/three)
find_pinned_module(BATTEN_JS_YAML js-yaml.mjs node-js-yaml 4.1 "js-yaml 4\\.1\\."
                   /usr/share/nodejs/js-yaml/dist)

set(manifest "")
set(embedded "")
macro(embed url file)
  string(APPEND manifest "${url}|${file}\n")
  list(APPEND embedded "${file}")
endmacro()

macro(embed_matching prefix folder pattern)
  file(GLOB_RECURSE names CONFIGURE_DEPENDS RELATIVE ${folder} ${folder}/${pattern})
  list(FILTER names EXCLUDE REGEX "\\.(d\\.ts|html|md|py|pyc|sh)$")
  foreach(name ${names})
    embed(${prefix}/${name} ${folder}/${name})
  endforeach()
endmacro()

embed(/ ${CMAKE_CURRENT_SOURCE_DIR}/page/index.html)
embed(/page/vendor/three.js ${BATTEN_THREE_JS})
embed(/page/vendor/js-yaml.js ${BATTEN_JS_YAML})
embed_matching(/page ${CMAKE_CURRENT_SOURCE_DIR}/page *)
embed_matching(/examples ${PROJECT_SOURCE_DIR}/examples *)
file(GLOB specification CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/openapi.yaml)
if(specification)
  embed(/openapi.yaml ${specification})
endif()

file(GENERATE OUTPUT ${CMAKE_CURRENT_BINARY_DIR}/manifest.txt CONTENT "${manifest}")
add_custom_command(
  OUTPUT asset_table.c
  COMMAND ${CMAKE_COMMAND} -DMANIFEST=manifest.txt -DOUTPUT=asset_table.c
          -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake
  DEPENDS embed.cmake ${CMAKE_CURRENT_BINARY_DIR}/manifest.txt ${embedded}
  COMMENT "Embedding the web page"
  VERBATIM)

add_library(batten_web STATIC assets.c ${CMAKE_CURRENT_BINARY_DIR}/asset_table.c)
target_include_directories(batten_web PUBLIC ..)
