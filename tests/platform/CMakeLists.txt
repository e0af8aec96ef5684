amphi_test(platform_test amphi::platform
  builder_test.cpp
  cluster_test.cpp
  input_test.cpp
  load_test.cpp
  profile_test.cpp
  rejection_test.cpp
  routing_test.cpp
)
target_link_libraries(platform_test PRIVATE pugixml::pugixml)
