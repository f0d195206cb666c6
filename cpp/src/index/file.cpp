#include "index/file.hpp"

#include <array>
#include <cstddef>
#include <cstring>
#include <string_view>
#include <tuple>

#include "base/interrupt.hpp"

namespace conedist::detail {
namespace {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the file is a picture of memory");

constexpr std::string_view kIndexMagic = "conedist index\r\n";
constexpr std::uint64_t kIndexVersion = 1;

struct FileHeader {
  std::array<char, kIndexMagic.size()> magic;
  std::uint64_t version;
  std::uint64_t checksum;  // of all from here to the end of the directory
  std::uint64_t file_size, directory_end, count, dim, text_keys, next_key, note_size;
};
constexpr Int kChecked = offsetof(FileHeader, file_size);

struct FileEntry {
  std::int64_t key;  // or the size of its text
  std::uint64_t note_size, sketch_size, sketch_checksum, record_size, record_checksum;
};

[[noreturn]] void refuse_file(const std::string& cause) {
  fail(ErrorCode::damaged_file, "the index file " + cause);
}

/// Takes consecutive parts of some bytes, whose sizes may be anything.
class FileCursor {
 public:
  explicit FileCursor(Bytes bytes) : bytes_(std::move(bytes)) {}

  Bytes take(std::uint64_t size) {
    if (size > static_cast<std::uint64_t>(bytes_.size() - at_)) {
      refuse_file("is damaged: its directory does not fit it");
    }
    at_ += static_cast<Int>(size);
    return bytes_.part(at_ - static_cast<Int>(size), static_cast<Int>(size));
  }
  Bytes take_aligned(std::uint64_t size) {
    take(aligned_size(at_) - at_);
    return take(size);
  }
  std::string take_text(std::uint64_t size) { return {take(size).at<char>(0), size}; }
  void require_end() const {
    if (at_ != bytes_.size()) refuse_file("is damaged: its directory does not account for it");
  }

 private:
  Bytes bytes_;
  Int at_ = 0;
};

FileHeader checked_header(const Bytes& file) {
  FileHeader header{};
  const auto size = static_cast<std::uint64_t>(file.size());
  if (size > 0) std::memcpy(&header, file.data(), std::min<std::uint64_t>(size, sizeof(header)));
  const std::string_view start(header.magic.data(),
                               std::min<std::uint64_t>(size, kIndexMagic.size()));
  if (start != kIndexMagic.substr(0, start.size())) {
    fail(ErrorCode::damaged_file, "it does not begin as an index file does");
  }
  if (header.version > kIndexVersion) {
    fail(ErrorCode::newer_file, "the index file has format version " +
                                    std::to_string(header.version) +
                                    ", and this release reads up to " +
                                    std::to_string(kIndexVersion) + "; upgrade conedist");
  }
  const std::string has = "it has " + std::to_string(size) + " bytes";
  if (size < sizeof(header)) refuse_file("is cut short: " + has);
  const std::string sizes = has + ", and its header says " + std::to_string(header.file_size);
  if (size < header.file_size) refuse_file("is cut short: " + sizes);
  if (size > header.file_size) refuse_file("is damaged: " + sizes);
  const bool sound = header.version > 0 && header.text_keys <= 1 &&
                     header.directory_end >= sizeof(header) && header.directory_end <= size &&
                     header.checksum == checksum(file.data() + kChecked,
                                                 static_cast<Int>(header.directory_end) - kChecked);
  if (!sound) refuse_file("is damaged: its directory fails its checksum");
  if (header.dim > kMaxDimension || header.count > size / sizeof(FileEntry) ||
      (header.dim == 0 && header.count > 0)) {
    refuse_file("is damaged: its header is impossible");
  }
  return header;
}

}  // namespace

void write_index(const Contents& contents,
                 const std::function<void(const std::byte*, Int)>& write) {
  const auto& [settled, next_key, entries] = contents;
  std::string directory(sizeof(FileHeader) + entries.size() * sizeof(FileEntry), 0);
  directory += settled.note;
  std::vector<const Bytes*> blocks(2 * entries.size());  // the sketches, and then the records
  for (std::size_t i = 0; i < entries.size(); ++i) {
    checkpoint();
    const Entry& entry = *entries[i];
    const Bytes& sketch = *(blocks[i] = &entry.sketch().bytes());
    const Bytes& record = *(blocks[entries.size() + i] = &entry.record_bytes());
    const auto* name = std::get_if<std::string>(&entry.key);
    const FileEntry line{name != nullptr ? static_cast<std::int64_t>(name->size())
                                         : std::get<std::int64_t>(entry.key),
                         entry.note().size(),
                         static_cast<std::uint64_t>(sketch.size()),
                         checksum(sketch.data(), sketch.size()),
                         static_cast<std::uint64_t>(record.size()),
                         checksum(record.data(), record.size())};
    std::memcpy(&directory[sizeof(FileHeader) + i * sizeof(FileEntry)], &line, sizeof(line));
    if (name != nullptr) directory += *name;
    directory += entry.note();
  }
  const auto end = static_cast<Int>(directory.size());
  Int size = end;
  for (const Bytes* block : blocks) size = aligned_size(size) + block->size();

  FileHeader header{};
  kIndexMagic.copy(header.magic.data(), kIndexMagic.size());
  header.version = kIndexVersion;
  header.text_keys = settled.text_keys ? 1 : 0;
  header.file_size = size;
  header.directory_end = end;
  header.count = entries.size();
  header.dim = settled.dim;
  header.next_key = next_key;
  header.note_size = settled.note.size();
  auto* start = reinterpret_cast<std::byte*>(directory.data());
  std::memcpy(start, &header, sizeof(header));
  header.checksum = checksum(start + kChecked, end - kChecked);
  std::memcpy(start, &header, sizeof(header));

  write(start, end);
  const std::array<std::byte, Bytes::kAlignment> zeros{};
  size = end;
  for (const Bytes* block : blocks) {
    checkpoint();
    write(zeros.data(), aligned_size(size) - size);
    write(block->data(), block->size());
    size = aligned_size(size) + block->size();
  }
}

Contents read_index(const Bytes& file) {
  const FileHeader header = checked_header(file);
  FileCursor blocks(file);
  FileCursor directory(blocks.take(header.directory_end));
  directory.take(sizeof(FileHeader));
  const auto* lines = directory.take(header.count * sizeof(FileEntry)).at<FileEntry>(0);
  const auto dim = static_cast<Int>(header.dim);
  Contents contents{
      {dim, header.text_keys == 1, directory.take_text(header.note_size)}, header.next_key, {}};
  std::vector<Block> sketches;
  sketches.reserve(header.count);
  for (std::uint64_t i = 0; i < header.count; ++i) {
    sketches.push_back({blocks.take_aligned(lines[i].sketch_size), lines[i].sketch_checksum});
  }
  for (std::uint64_t i = 0; i < header.count; ++i) {
    const FileEntry& line = lines[i];
    Key key = header.text_keys == 1 ? Key(directory.take_text(line.key)) : Key(line.key);
    const auto entry =
        std::make_shared<Entry>(Block{blocks.take_aligned(line.record_size), line.record_checksum},
                                std::move(sketches[i]), dim, directory.take_text(line.note_size));
    entry->key = std::move(key);
    contents.entries.push_back(entry);
  }
  directory.require_end();
  blocks.require_end();
  return contents;
}

void check_entries(const Entries& entries) {
  for (const auto& entry : entries) {
    checkpoint();
    std::ignore = entry->sketch();
    std::ignore = ConeRecord(entry->record_bytes(), entry->dim());
  }
}

}  // namespace conedist::detail
