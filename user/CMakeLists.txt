mediatap_layer(events Boost::headers fmt::fmt OpenSSL::Crypto)
mediatap_layer(capture events mediatap_skeleton spdlog::spdlog PkgConfig::libpcap
               PkgConfig::libmnl PkgConfig::libzstd ZLIB::ZLIB)
mediatap_layer(analysis events)
mediatap_layer(output events spdlog::spdlog prometheus-cpp::pull)
mediatap_layer(simulate events)
mediatap_layer(cli capture analysis output simulate CLI11::CLI11 PkgConfig::libsystemd)

mediatap_embed(capture zoom_networks kZoomNetworks
               ${PROJECT_SOURCE_DIR}/packaging/zoom-networks.txt)
target_compile_definitions(cli PRIVATE MEDIATAP_VERSION="${PROJECT_VERSION}")

add_executable(mediatap cli/main.cpp)
target_link_libraries(mediatap PRIVATE cli)
install(TARGETS mediatap)
