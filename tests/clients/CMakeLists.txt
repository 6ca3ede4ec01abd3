# Clients generated from openapi.yaml, against the built daemon. Like the page's tests they judge
# JavaScript, so they share its label and are not repeated under the sanitizers.
find_program(clients_python python3 HINTS /usr/bin)
add_test(NAME clients.generated
         COMMAND ${clients_python} -B -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(clients.generated PROPERTIES LABELS browser TIMEOUT 900
  ENVIRONMENT "BATTEN_BINARY=${PROJECT_BINARY_DIR}/batten;OPENBLAS_NUM_THREADS=1")
