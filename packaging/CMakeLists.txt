set(data ${CMAKE_INSTALL_DATADIR}/mediatap)

add_custom_command(OUTPUT mediatap.1.gz
                   COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/make-manual $<TARGET_FILE:mediatap> mediatap.1.gz
                   DEPENDS mediatap make-manual)
add_custom_target(manual ALL DEPENDS mediatap.1.gz)

set(MEDIATAP_CONTACT "The mediatap authors <maintainers@mediatap.invalid>" CACHE STRING
    "The package's maintainer")
string(TIMESTAMP release_date "%a, %d %b %Y %H:%M:%S +0000" UTC)
configure_file(changelog.in changelog @ONLY)
execute_process(COMMAND gzip -9nf ${CMAKE_CURRENT_BINARY_DIR}/changelog COMMAND_ERROR_IS_FATAL ANY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/changelog.gz DESTINATION ${CMAKE_INSTALL_DOCDIR})

install(FILES mediatap.conf zoom-networks.txt DESTINATION ${CMAKE_INSTALL_FULL_SYSCONFDIR}/mediatap)
install(DIRECTORY networks DESTINATION ${CMAKE_INSTALL_FULL_SYSCONFDIR}/mediatap)
install(FILES logrotate.conf DESTINATION ${CMAKE_INSTALL_FULL_SYSCONFDIR}/logrotate.d RENAME mediatap)
install(FILES mediatap.service mediatap-serve.service mediatap-notify.service
        DESTINATION lib/systemd/system)
install(PROGRAMS notify-mail DESTINATION ${data})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/mediatap.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
        RENAME mediatap)
install(FILES wireshark/zoom.lua DESTINATION lib/${CMAKE_LIBRARY_ARCHITECTURE}/wireshark/plugins
        RENAME mediatap-zoom.lua)
install(FILES events.schema.json DESTINATION ${data})
install(DIRECTORY fleet prometheus shippers DESTINATION ${data} USE_SOURCE_PERMISSIONS)
install(DIRECTORY ../p4 DESTINATION ${data})
install(FILES ../include/mediatap/switch.h ../include/mediatap/zoom_wire.h
        DESTINATION ${data}/include/mediatap)
install(DIRECTORY ../docs/ DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES ../LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT ${MEDIATAP_CONTACT})
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "passive monitor of real-time media")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Measures calls and streaming video on a Linux gateway or from captures,\nand says whether a fault lies in the LAN or the WAN.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION net)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "adduser, init-system-helpers (>= 1.54~)")
if(MEDIATAP_PAGE OR MEDIATAP_METRICS) # dpkg-shlibdeps does not see what is loaded later
  string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", libmicrohttpd12 (>= 0.9.71) | libmicrohttpd12t64")
endif()
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS logrotate)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bpftool, jq")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
file(GLOB CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA debian/*)
include(CPack)
