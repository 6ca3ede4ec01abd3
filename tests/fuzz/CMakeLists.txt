# One target, fuzz_<name>, for each folder of corpus/. With BATTEN_FUZZ (Clang) they are libFuzzer
# programs; otherwise they only replay the files that they are given. CTest replays the corpus.
option(BATTEN_FUZZ "Link the fuzz targets with libFuzzer" OFF)

if(BATTEN_FUZZ)
  target_compile_options(batten_api PRIVATE -fsanitize=fuzzer-no-link)
  # The targets fit nothing, and Clang takes many minutes to optimise the kernels under sanitizers.
  target_compile_options(batten_core PRIVATE -O0)
else()
  add_library(fuzz_replay OBJECT replay.c)
  target_link_libraries(fuzz_replay PRIVATE batten_api)
endif()

function(add_fuzz_target name source)
  add_executable(fuzz_${name} ${source})
  target_compile_definitions(fuzz_${name} PRIVATE FUZZ_NAME="${name}")
  target_link_libraries(fuzz_${name} PRIVATE batten_api)
  if(BATTEN_FUZZ)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  else()
    target_link_libraries(fuzz_${name} PRIVATE fuzz_replay)
  endif()
  file(GLOB corpus CONFIGURE_DEPENDS corpus/${name}/*)
  add_test(NAME fuzz.${name} COMMAND fuzz_${name} ${corpus})
  set_tests_properties(fuzz.${name} PROPERTIES LABELS unit TIMEOUT 600)
endfunction()

foreach(format text matrix ply pcd ptx stl obj off iges unwrap keyed xlsx x3p zip sdf smd surfer
               prf zygo qif dmis pcdmis dxf e57 las npy)
  add_fuzz_target(${format} fuzz_file.c)
endforeach()
add_fuzz_target(number fuzz_number.c)
add_fuzz_target(json fuzz_request.c)
add_fuzz_target(multipart fuzz_request.c)
add_fuzz_target(step fuzz_step.c)
