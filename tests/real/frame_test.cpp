// The bytes of frames, and the reader and writer that convert them.
#include <gtest/gtest.h>

#include "core/message/addressing.hpp"
#include "core/support/limits.hpp"
#include "tests/real/packets.hpp"
#include "transport-real/wire/frame_reader.hpp"
#include "transport-real/wire/frame_writer.hpp"

namespace amphi::real {
namespace {

using namespace std::string_literals;
using detail::Addressing;

std::string header_of(const Packet& packet) {
  std::array<std::byte, 48> header{};
  write_header(packet, header.data());
  return text_of(header);
}

std::string encoded(const Packet& packet) {
  return header_of(packet) + text_of({packet.payload(), packet.size}) + std::string(packet.ballast, 0);
}

/// What each write would put on the wire.
Lines drain(FrameWriter& writer) {
  Lines writes;
  for (auto parts = writer.start_write(); !parts.empty(); parts = writer.start_write()) {
    writes.emplace_back();
    for (const Bytes part : parts) writes.back() += text_of(part);
    writer.finish_write();
  }
  return writes;
}

Lines read_pieces(const Lines& pieces) {
  FrameReader reader;
  Lines packets;
  for (std::string_view piece : pieces) {
    while (!piece.empty()) {
      const std::span<std::byte> space = reader.space();
      const std::size_t count = std::min(space.size(), piece.size());
      std::ranges::copy(bytes_of(piece).first(count), space.begin());
      piece.remove_prefix(count);
      reader.filled(count);
      while (const PacketPtr packet = reader.next()) packets.push_back(summary(*packet));
    }
  }
  return packets;
}

std::string refusal_of_header(std::uint32_t size, std::uint32_t kind) {
  std::array<std::byte, 48> header{};
  put_number(header.data(), size);
  put_number(&header[4], kind);
  return refusal_of([&] { read_header(header.data()); });
}

TEST(Frame, HeaderHasTheDocumentedBytes) {
  const std::string bytes =
      "\x03\x02\x01\0"
      "\x02\0\0\0"
      "\x18\x17\x16\x15\x14\x13\x12\x11"
      "\x07\0\0\0\x05\0\0\0"
      "\0\0\0\0\x09\0\0\0"
      "\x28\x27\x26\x25\x24\x23\x22\x21"
      "\x06\x05\x04\x03\x02\x01\0\0"s;
  const Packet packet{.type = 0x1112131415161718,
                      .from = Addressing::spawned(5, 7),
                      .to = Addressing::deployed(9),
                      .call = 0x2122232425262728,
                      .ballast = 0x010203040506,
                      .size = 0x010203,
                      .kind = PacketKind::reply};
  EXPECT_EQ(header_of(packet), bytes);
  EXPECT_EQ(header_of(*read_header(bytes_of(bytes).data())), bytes);
}

TEST(Frame, SignalHasItsDocumentedKindAndItsNumberInCall) {
  using enum Signal::Kind;
  for (const auto& [kind, code] : {std::pair{open, 16}, {ack, 17}, {goodbye, 18}, {unknown_type, 19}}) {
    std::string bytes(48, 0);
    bytes[4] = static_cast<char>(code);
    bytes.replace(16, 16, 16, '\xff');  // It is from nobody and to nobody.
    bytes[32] = 42;
    EXPECT_EQ(header_of(*frame_of({kind, 42})), bytes);
    const Signal signal = signal_in(*read_header(bytes_of(bytes).data())).value();
    EXPECT_EQ(signal.kind, kind);
    EXPECT_EQ(signal.number, 42);
  }
  EXPECT_FALSE(signal_in(Packet{.kind = PacketKind::broken}));
}

TEST(Frame, OnlyTheDocumentedKindsAreAccepted) {
  std::vector<std::uint32_t> accepted;
  for (std::uint32_t kind = 0; kind < 300; ++kind) {
    if (refusal_of_header(0, kind) != fmt::format("a frame is of the unknown kind {}", kind))
      accepted.push_back(kind);
  }
  EXPECT_EQ(accepted, (std::vector<std::uint32_t>{0, 1, 2, 3, 4, 5, 16, 17, 18, 19, 20, 21, 22}));
}

TEST(Frame, PayloadOverTheLimitIsRefused) {
  EXPECT_EQ(refusal_of_header(limits::max_message_bytes + 1, 0),
            "a frame of 1073741825 bytes is over the limit");
}

TEST(FrameReader, GivesTheSamePacketsWhereverTheBytesAreSplit) {
  const std::string bytes = encoded(*request(1, "abc", 5)) + encoded(*request(2)) + encoded(*request(3, "de"));
  const Lines packets{"1:abc+5", "2:+0", "3:de+0"};
  Lines single_bytes;
  for (std::size_t cut = 0; cut < bytes.size(); ++cut) {
    EXPECT_EQ(read_pieces({bytes.substr(0, cut), bytes.substr(cut)}), packets) << cut;
    single_bytes.push_back(bytes.substr(cut, 1));
  }
  EXPECT_EQ(read_pieces(single_bytes), packets);
}

TEST(FrameReader, KeepsAPacketUntilItsLastByteOfBallast) {
  const std::string bytes = encoded(*request(1, "abc", 5));
  for (std::size_t cut = 0; cut < bytes.size(); ++cut) EXPECT_EQ(read_pieces({bytes.substr(0, cut)}), Lines{});
}

TEST(FrameReader, ReadsPayloadsAndBallastLargerThanItsBuffer) {
  const PacketPtr large = request(1, patterned_text(100'000), 70'000);
  const std::string bytes = encoded(*large) + encoded(*request(2, "x"));
  // Around 83,664 the rest of the payload becomes too short to be read directly into the packet.
  for (const std::size_t cut : {0, 47, 48, 49, 65'536, 83'663, 83'664, 83'665, 100'047, 100'048, 170'048})
    EXPECT_TRUE(read_pieces({bytes.substr(0, cut), bytes.substr(cut)}) == (Lines{summary(*large), "2:x+0"}))
        << cut;
}

TEST(FrameWriter, PacksSmallFramesIntoOneWrite) {
  FrameWriter writer;
  writer.add(request(1, "abc", 5));
  writer.add(request(2));
  EXPECT_EQ(writer.unsent_bytes(), 104);
  EXPECT_EQ(drain(writer), Lines{encoded(*request(1, "abc", 5)) + encoded(*request(2))});
  EXPECT_EQ(writer.unsent_bytes(), 0);
}

TEST(FrameWriter, FrameAddedDuringAWriteGoesInTheNext) {
  FrameWriter writer;
  writer.add(request(1));
  const std::span<const Bytes> parts = writer.start_write();
  writer.add(request(2));
  EXPECT_EQ(writer.unsent_bytes(), 96);
  EXPECT_EQ(text_of(parts[0]), encoded(*request(1)));
  writer.finish_write();
  EXPECT_EQ(drain(writer), Lines{encoded(*request(2))});
}

TEST(FrameWriter, DoesNotCopyALargePayload) {
  FrameWriter writer;
  PacketPtr packet = request(1, patterned_text(8193));
  const std::byte* payload = packet->payload();
  writer.add(std::move(packet));
  const std::span<const Bytes> parts = writer.start_write();
  ASSERT_EQ(parts.size(), 2);
  EXPECT_EQ(parts[1].data(), payload);
}

TEST(FrameWriter, WritesLargeBallastAMebibyteAtATimeBeforeTheNextFrame) {
  FrameWriter writer;
  writer.add(request(1, "abc", limits::mebibyte + 7));
  writer.add(request(2));
  EXPECT_TRUE(drain(writer) == (Lines{header_of(*request(1, "abc", limits::mebibyte + 7)) + "abc" +
                                          std::string(limits::mebibyte, 0),
                                      std::string(7, 0), encoded(*request(2))}));
  EXPECT_EQ(writer.unsent_bytes(), 0);
}

}  // namespace
}  // namespace amphi::real
