# Scenarios that mean the same in every mode, through the public API.
amphi_test(modes_test amphi::amphi
  agents_test.cpp
  calls_test.cpp
  command_test.cpp
  endings_test.cpp
  faults_test.cpp
  handlers_test.cpp
  messages_test.cpp
  receive_test.cpp
  text_file_test.cpp
)
