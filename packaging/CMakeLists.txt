# What `cmake --install` puts in place, and the Debian package of the same files.
include(GNUInstallDirs)

# Debian wants manual pages compressed, and man reads them so everywhere.
configure_file(batten.1.in batten.1 @ONLY)
execute_process(COMMAND gzip -9nf ${CMAKE_CURRENT_BINARY_DIR}/batten.1)

install(TARGETS batten)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/batten.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ../deploy/systemd/batten.service DESTINATION lib/systemd/system)
install(FILES ../LICENSE RENAME copyright TYPE DOC)
# The program embeds these two libraries for its web page.
foreach(package libjs-three node-js-yaml)
  install(FILES /usr/share/doc/${package}/copyright RENAME copyright.${package} TYPE DOC OPTIONAL)
endforeach()
install(FILES ../README.md ../openapi.yaml TYPE DOC)
install(DIRECTORY ../docs ../deploy ../examples TYPE DOC PATTERN generate*.py EXCLUDE)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The batten contributors <root@localhost>" CACHE STRING
    "The package's maintainer")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "batten takes measured points over HTTP, queues them durably, and returns
B-spline curves, surfaces and geometric primitives that CAD can open.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# Any build of OpenBLAS satisfies the linker, but the daemon refuses the serial one.
set(CPACK_DEBIAN_PACKAGE_DEPENDS libopenblas0-pthread)
# For a webhook or a server behind https, and for the backup of a PostgreSQL store.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS ca-certificates)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS postgresql-client)
file(GLOB CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA debian/*)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
