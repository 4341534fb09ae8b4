find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB_RECURSE unit_sources CONFIGURE_DEPENDS unit/*.cpp support/*.cpp)
add_executable(unit_tests ${unit_sources})
target_link_libraries(unit_tests PRIVATE panelgate_daemon GTest::gmock_main PNG::PNG nlohmann_json::nlohmann_json SQLite::SQLite3
  Boost::url yaml-cpp PahoMqttCpp::paho-mqttpp3)
target_compile_definitions(unit_tests PRIVATE PANELGATE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_precompile_headers(unit_tests PRIVATE <fmt/format.h> <gmock/gmock.h> <filesystem> <random>)
gtest_discover_tests(unit_tests DISCOVERY_MODE PRE_TEST)
if(CMAKE_CROSSCOMPILING)
  # They link the package's own optimised layers. Optimising the tests too would take longer than emulating them.
  target_compile_options(unit_tests PRIVATE -O0)
  target_sources(unit_tests PRIVATE qemu/stick_parity.cpp)
  target_link_options(unit_tests PRIVATE LINKER:--wrap=tcgetattr,--wrap=tcsetattr)
endif()

add_subdirectory(bench)
add_subdirectory(faults)
