# The parts of the real transport, each by itself, on real threads and loopback sockets.
amphi_test(real amphi::transport Boost::headers OpenSSL::Crypto ${amphi_sqlite})
