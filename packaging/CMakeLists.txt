install(FILES zoom-networks.txt DESTINATION ${CMAKE_INSTALL_DATADIR}/mediatap)
