package dev.shredmesh.node.feature.journal;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.bench.fuzz.FuzzTarget;
import dev.shredmesh.bench.fuzz.ScratchFile;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import org.agrona.concurrent.UnsafeBuffer;

/** A journal segment's file. It is in this package because the reader is not public. */
public final class JournalTarget implements FuzzTarget {
    private final ScratchFile file = new ScratchFile();

    @Override
    public List<byte[]> seeds() {
        ByteBuffer segment = ByteBuffer.allocate(3000).order(LITTLE_ENDIAN).putLong(0);
        List<byte[]> shreds = SyntheticChain.of(1, 1).next().shreds().subList(31, 33);
        JournalRecord record = new JournalRecord();
        AdmittedShred admitted = new AdmittedShred();
        for (int i = 0; i < shreds.size(); i++) {
            admitted.shred().wrap(new UnsafeBuffer(shreds.get(i)), 0);
            record.encode(admitted, i, 0);
            segment.putInt(record.length()).put(record.bytes(), 0, record.length());
        }
        return List.of(segment.array());
    }

    @Override
    public boolean run(byte[] input) throws IOException {
        try (SegmentReader reader = new SegmentReader(file.holding(input))) {
            for (JournalRecord record = reader.next(); record != null; record = reader.next()) {
                record.shred().toBytes();
            }
            return reader.lostOf(2) == 0;
        }
    }
}
