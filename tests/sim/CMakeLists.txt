amphi_test(sim_test amphi::sim
  faults_test.cpp
  kernel_test.cpp
  models_test.cpp
  scale_test.cpp
  sharing_test.cpp
)
