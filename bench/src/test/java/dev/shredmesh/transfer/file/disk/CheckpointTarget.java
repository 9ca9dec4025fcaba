package dev.shredmesh.transfer.file.disk;

import dev.shredmesh.bench.fuzz.FuzzTarget;
import dev.shredmesh.bench.fuzz.ScratchFile;
import dev.shredmesh.transfer.file.chunk.ChunkSizes;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.hash.Hash;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.zip.CRC32C;

/** A checkpoint, whose checksum is made to fit. One that is taken lies within its transfer. */
public final class CheckpointTarget implements FuzzTarget {
    private static final ChunkSizes SIZES = new ChunkSizes(10_000_000);

    private final ScratchFile file = new ScratchFile();

    @Override
    public List<byte[]> seeds() throws IOException {
        Path path = file.holding(new byte[0]);
        new Checkpoint(BitSet.valueOf(new long[] {5, 1}), 400_000).save(path, Hash.ZERO);
        return List.of(Files.readAllBytes(path));
    }

    @Override
    public boolean run(byte[] input) throws IOException {
        ByteBuffer sealed = ByteBuffer.wrap(input.clone());
        int end = input.length - Integer.BYTES;
        if (end >= 0) {
            CRC32C crc = new CRC32C();
            crc.update(input, 0, end);
            sealed.putInt(end, (int) crc.getValue());
        }
        try {
            Optional<Checkpoint> taken = Checkpoint.load(file.holding(sealed.array()), Hash.ZERO, SIZES);
            if (taken.filter(held -> held.held().length() > SIZES.maxCount()
                            || held.heldBytes() < 0
                            || held.heldBytes() > SIZES.totalBytes())
                    .isPresent()) {
                throw new AssertionError("beyond its transfer: " + taken);
            }
            return taken.isPresent();
        } catch (Failure newerFormat) {
            return false;
        }
    }
}
