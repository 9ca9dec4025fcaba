package dev.shredmesh.transfer.file.disk;

import dev.shredmesh.transfer.file.chunk.ChunkSizes;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.hash.Hash;
import dev.shredmesh.wire.file.AtomicFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.Optional;
import java.util.zip.CRC32C;

/**
 * Which chunks a partial transfer holds. It is a hint: resumed chunks are hashed again before a file is published.
 *
 * <p>On disk, big-endian: "SMCP", version (4 bytes), key (32), held bytes (8), the bitmap, and a CRC-32C of all that.
 * Every later version keeps the first two fields and the checksum.
 */
public record Checkpoint(BitSet held, long heldBytes) {
    /** Changes with the format, and with any rule of chunking. */
    static final int VERSION = 1;

    private static final int MAGIC = 0x534D4350;
    private static final int FIXED_BYTES = 3 * Integer.BYTES + Hash.BYTES + Long.BYTES;
    private static final int MAX_FILE_BYTES = 64 << 20;

    /** Empty if the file is damaged or another transfer's. Throws a {@link Failure} if a later version wrote it. */
    static Optional<Checkpoint> load(Path file, Hash key, ChunkSizes sizes) throws IOException {
        if (Files.size(file) > MAX_FILE_BYTES) {
            return Optional.empty();
        }
        ByteBuffer bytes = ByteBuffer.wrap(Files.readAllBytes(file));
        int end = bytes.limit() - Integer.BYTES;
        if (end < 2 * Integer.BYTES || bytes.getInt() != MAGIC || bytes.getInt(end) != checksum(bytes.array(), end)) {
            return Optional.empty();
        }
        int version = bytes.getInt();
        if (version > VERSION) {
            throw new Failure(
                    Failure.Kind.REFUSED,
                    "%s has format %d, and this shredmesh reads %d; upgrade, or delete its directory to start over"
                            .formatted(file, version, VERSION));
        }
        if (version != VERSION
                || bytes.limit() < FIXED_BYTES
                || !Hash.read(bytes).equals(key)) {
            return Optional.empty();
        }
        long heldBytes = bytes.getLong();
        BitSet held = BitSet.valueOf(bytes.limit(end));
        boolean fits = held.length() <= sizes.maxCount() && heldBytes >= 0 && heldBytes <= sizes.totalBytes();
        return fits ? Optional.of(new Checkpoint(held, heldBytes)) : Optional.empty();
    }

    void save(Path file, Hash key) throws IOException {
        byte[] bitmap = held.toByteArray();
        ByteBuffer bytes =
                ByteBuffer.allocate(FIXED_BYTES + bitmap.length).putInt(MAGIC).putInt(VERSION);
        key.write(bytes).putLong(heldBytes).put(bitmap);
        AtomicFile.write(
                file, bytes.putInt(checksum(bytes.array(), bytes.position())).array());
    }

    private static int checksum(byte[] bytes, int length) {
        CRC32C crc = new CRC32C();
        crc.update(bytes, 0, length);
        return (int) crc.getValue();
    }
}
