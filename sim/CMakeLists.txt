panelgate_layer(panelgate_sim)
target_link_libraries(panelgate_sim PUBLIC Threads::Threads)
