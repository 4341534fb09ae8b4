add_executable(paced_wire paced_wire.cpp)
target_link_libraries(paced_wire PRIVATE panelgate_daemon)

add_executable(bare_beast bare_beast.cpp)
target_link_libraries(bare_beast PRIVATE Boost::headers Threads::Threads)
