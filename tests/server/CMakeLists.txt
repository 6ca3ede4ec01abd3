add_check_suites(server)

# The same tests of the store, on a throwaway PostgreSQL server.
set(service ${PROJECT_SOURCE_DIR}/tests/service)
add_test(NAME server.store_postgresql
         COMMAND python3 -B ${service}/postgresql.py $<TARGET_FILE:server_store>)
set_tests_properties(server.store_postgresql PROPERTIES LABELS unit TIMEOUT 600)
