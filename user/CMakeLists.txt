mediatap_layer(events Boost::headers fmt::fmt OpenSSL::Crypto)
mediatap_layer(capture events mediatap_skeleton spdlog::spdlog PkgConfig::libpcap
               PkgConfig::libmnl PkgConfig::libzstd ZLIB::ZLIB)
mediatap_layer(analysis events)
mediatap_layer(output events spdlog::spdlog prometheus-cpp::pull simdjson::simdjson
               PkgConfig::libxxhash PkgConfig::ncursesw)
mediatap_layer(simulate events)
mediatap_layer(p4 capture)
mediatap_layer(cli capture analysis output p4 simulate CLI11::CLI11 PkgConfig::libsystemd)

mediatap_embed(capture zoom_networks kZoomNetworks
               ${PROJECT_SOURCE_DIR}/packaging/zoom-networks.txt)
mediatap_embed_folder(cli service_networks kServiceNetworks ${PROJECT_SOURCE_DIR}/packaging/networks)
mediatap_embed(output chart_js kChartJs ${CHART_JS})
mediatap_embed(output report_html kReportHtml ${CMAKE_CURRENT_SOURCE_DIR}/output/report/report.html)
mediatap_embed(output report_js kReportJs ${CMAKE_CURRENT_SOURCE_DIR}/output/report/report.js)
target_compile_definitions(cli PRIVATE MEDIATAP_VERSION="${PROJECT_VERSION}")

add_executable(mediatap cli/main.cpp)
target_link_libraries(mediatap PRIVATE cli)
install(TARGETS mediatap)
