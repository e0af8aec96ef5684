amphi_program(amphi amphi::simulator main.cpp platform_commands.cpp transfers.cpp)
amphi_use_internals(amphi)
target_link_libraries(amphi PRIVATE CLI11::CLI11)
install(TARGETS amphi)
