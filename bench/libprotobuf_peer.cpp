// What a small program on Google's C++ library needs for a GroundTruth trace.
// Usage: libprotobuf_peer IN.osi [OUT.txth]. Without an output it only parses.
#include <google/protobuf/arena.h>
#include <google/protobuf/text_format.h>

#include <cstdint>
#include <fstream>
#include <string>

#include OSI_GROUND_TRUTH_HEADER

int main(int count, char **words) {
  std::ifstream in(words[1], std::ios::binary);
  std::ofstream out(count > 2 ? words[2] : "/dev/null");
  google::protobuf::TextFormat::Printer printer;
  printer.SetSingleLineMode(true);
  std::string bytes;
  std::string text;
  for (uint32_t size = 0; in.read(reinterpret_cast<char *>(&size), sizeof size);) {
    google::protobuf::Arena arena;
    auto *message = google::protobuf::Arena::CreateMessage<osi3::GroundTruth>(&arena);
    bytes.resize(size);
    if (!in.read(&bytes[0], size) || !message->ParseFromString(bytes)) {
      return 1;
    }
    if (count > 2 && printer.PrintToString(*message, &text)) {
      out << text << '\n';
    }
  }
  return in.eof() && out.flush() ? 0 : 1;
}
