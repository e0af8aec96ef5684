# All that Amphi's build needs, from conda-forge, for a machine on which you are not root. The ranges are those
# that scripts/matrix tests.
name: amphi
channels:
  - conda-forge
  - nodefaults
dependencies:
  - gxx>=12,<16
  - conda-gcc-specs
  - cmake>=3.25,<5
  - make
  - pkg-config
  - asio>=1.22,<1.37
  - cereal
  - cli11
  - fmt>=9,<13
  - howardhinnant_date
  - libboost-devel>=1.82,<1.92
  - libsqlite
  - nlohmann_json
  - openssl>=3,<4
  - pugixml
  - tsl_robin_map
  # For the app amphi-workflow.
  - graphviz
  # For the tests.
  - gmock
  - gtest
