# Every test_<topic>.py is one CTest test, service.<topic>, run against the built daemon.

# The first python3 on the path is often a virtual environment without the system's modules.
if(NOT BATTEN_PYTHON)
  foreach(candidate python3 /usr/bin/python3)
    execute_process(COMMAND ${candidate} -c "import jsonschema, pytest, scipy, yaml"
                    RESULT_VARIABLE missing OUTPUT_QUIET ERROR_QUIET)
    if(NOT missing)
      set(BATTEN_PYTHON ${candidate} CACHE STRING "A Python with pytest, SciPy, yaml and jsonschema")
      break()
    endif()
  endforeach()
endif()
if(NOT BATTEN_PYTHON)
  message(WARNING "No Python has pytest, SciPy, yaml and jsonschema: the service tests will fail.")
  set(BATTEN_PYTHON python3)
endif()

file(GLOB modules CONFIGURE_DEPENDS test_*.py)
foreach(module ${modules})
  get_filename_component(name ${module} NAME_WE)
  string(REGEX REPLACE "^test_" "" name ${name})
  add_test(NAME service.${name}
           COMMAND ${BATTEN_PYTHON} -B -m pytest -q -p no:cacheprovider ${module})
  set_tests_properties(service.${name} PROPERTIES LABELS service TIMEOUT 900
    ENVIRONMENT "BATTEN_BINARY=${PROJECT_BINARY_DIR}/batten;OPENBLAS_NUM_THREADS=1")
  # A module with the line `ACCURACY = True` judges the mathematics, one job at a time. Under
  # ThreadSanitizer it would take minutes to show nothing that service.workers and service.sweep do not.
  file(STRINGS ${module} accuracy REGEX "^ACCURACY = True")
  if(accuracy)
    set_property(TEST service.${name} APPEND PROPERTY LABELS accuracy)
  endif()
endforeach()
