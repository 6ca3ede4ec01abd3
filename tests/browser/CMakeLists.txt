# The web page in Chromium, against the built daemon: one test, so that one browser serves it all.

# Without Selenium anywhere this ends on python3, and the test fails with the module's name.
foreach(python ${BATTEN_PYTHON} /usr/bin/python3 python3)
  set(browser_python ${python})
  execute_process(COMMAND ${python} -c "import selenium" RESULT_VARIABLE missing ERROR_QUIET)
  if(NOT missing)
    break()
  endif()
endforeach()

add_test(NAME browser.page
         COMMAND ${browser_python} -B -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(browser.page PROPERTIES LABELS browser TIMEOUT 900
  ENVIRONMENT "BATTEN_BINARY=${PROJECT_BINARY_DIR}/batten;OPENBLAS_NUM_THREADS=1")
