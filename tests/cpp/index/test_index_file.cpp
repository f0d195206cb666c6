// Spoiled index files. CONEDIST_FUZZ_FILES sets how many are tried.
#include <cstdlib>
#include <cstring>
#include <stdexcept>
#include <string>

#include "harness.hpp"
#include "index/file.hpp"
#include "samples.hpp"

namespace conedist::testing {
namespace {

using detail::Int;

/// Offsets in the header, and in a line of the directory, as docs/index-file.md has them.
constexpr Int kVersion = 16, kChecksum = 24, kFileSize = 32, kDirectoryEnd = 40, kLines = 88;
constexpr Int kLine = 48, kSketchSize = 16, kRecordSize = 32;
constexpr Int kCones = 4;

std::string file_of(const detail::Contents& contents) {
  std::string file;
  detail::write_index(contents, [&](const std::byte* data, Int size) {
    file.append(reinterpret_cast<const char*>(data), size);
  });
  return file;
}

/// With doubles and floats, a zero row, dependent rows and a line.
std::string sample_file(bool text_keys) {
  Random random(1);
  const detail::Cones cones{polyhedral(random.rows(3, 5, 1)), polyhedral(random.rows(9, 5, 1)),
                            polyhedral({{1, 2, 0, 0, 3}, {0, 0, 0, 0, 0}}),
                            polyhedral({{1, 0, 0, 0, 0}, {-1, 0, 0, 0, 0}})};
  detail::Store store;
  store.add(detail::entries_of(cones, {"", "a note", "", "{}"}, {}),
            text_keys ? detail::Keys{"a", "", "third", "4"} : detail::Keys{7, -1, 0, 1 << 30},
            "note");
  return file_of(store.contents());
}

/// Everything that can be asked of a file, as text.
std::string answers_from(const std::string& file) {
  const detail::Store store(
      detail::read_index(detail::Bytes::copy_of(file.data(), static_cast<Int>(file.size()))));
  const detail::Contents contents = store.contents();
  std::string said;
  if (contents.settled.dim == 5) {
    const Options options = options_for(Method::local);
    const auto answers = detail::search({{polyhedral(Random(2).rows(2, 5, 1))}},
                                        detail::gallery_of(contents.entries), {{}, 2}, {options});
    for (const auto& [position, value] : answers.neighbours[0]) {
      said += detail::text(contents.entries[position]->key) + detail::text(value.lower);
    }
  }
  detail::check_entries(contents.entries);
  return said + file_of(contents);
}

std::uint64_t word_at(const std::string& file, Int at) {
  std::uint64_t word = 0;
  std::memcpy(&word, &file[at], 8);
  return word;
}

/// Makes the checksums right again, for the parts as the sound file has them.
void reseal(std::string& file, const std::string& sound) {
  const auto seal = [&](Int at, Int first, Int size) {
    const auto sum = detail::checksum(reinterpret_cast<const std::byte*>(&file[first]), size);
    std::memcpy(&file[at], &sum, 8);
  };
  const auto end = static_cast<Int>(word_at(sound, kDirectoryEnd));
  Int at = end;
  for (const Int field : {kSketchSize, kRecordSize}) {
    for (Int line = kLines; line < kLines + kCones * kLine; line += kLine) {
      const auto size = static_cast<Int>(word_at(sound, line + field));
      seal(line + field + 8, at = detail::aligned_size(at), size);
      at += size;
    }
  }
  seal(kChecksum, kFileSize, end - kFileSize);
}

void spoil(std::string& file, Random& random) {
  const int last = static_cast<int>(file.size()) - 1;
  // Sizes and counts stand in the directory, and at the aligned start of each block.
  int at = random.between(0, random.one_in(3) ? kLines + kCones * kLine : last);
  if (random.one_in(3)) at = std::min(last, at / 64 * 64 + random.between(0, 47));
  const int value = random.pick({0, 255, 127, file[at] + 1, file[at] - 1, random.between(0, 255)});
  const int length = std::min(random.pick({1, 1, 4, 8}), last + 1 - at);
  file.replace(at, length, length, static_cast<char>(value));
}

}  // namespace

TEST(index_file, it_is_refused_with_the_cause) {
  using Invalid = std::invalid_argument;
  const std::string sound = sample_file(true);
  for (std::size_t size = 0; size < sound.size(); size += size < 400 ? 1 : 37) {
    CHECK_THROWS(Invalid, "cut short", answers_from(sound.substr(0, size)));
  }
  CHECK_THROWS(Invalid, "damaged", answers_from(sound + '\0'));
  CHECK_THROWS(Invalid, "does not begin as an index", answers_from("1, 2, 3"));
  std::string newer = sound;
  newer[kVersion] = 2;
  CHECK_THROWS(Invalid, "format version 2", answers_from(newer));
}

TEST(index_file, damage_is_refused_or_harmless_and_no_file_crashes) {
  const char* wanted = std::getenv("CONEDIST_FUZZ_FILES");
  const long count = wanted != nullptr ? std::strtol(wanted, nullptr, 10) : 600;
  const std::string files[2] = {sample_file(false), sample_file(true)};
  const std::string truths[2] = {answers_from(files[0]), answers_from(files[1])};
  long refused = 0;
  for (long number = 0; number < count; ++number) {
    note("file " + std::to_string(number));
    Random random(number);
    std::string file = files[number % 2];
    for (int changes = random.between(1, 3); changes > 0; --changes) spoil(file, random);
    const bool forged = random.one_in(2);
    if (forged) reseal(file, files[number % 2]);
    try {
      const std::string said = answers_from(file);
      CHECK(forged || said == truths[number % 2]);
    } catch (const Error& error) {
      CHECK(error.code() == ErrorCode::damaged_file || error.code() == ErrorCode::newer_file);
      ++refused;
    }
  }
  CHECK(refused > count / 3 && refused < count);
}

}  // namespace conedist::testing
