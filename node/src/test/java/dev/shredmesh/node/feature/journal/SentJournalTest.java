package dev.shredmesh.node.feature.journal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.transfer.file.chunk.Chunker;
import dev.shredmesh.transfer.file.disk.FileSpan;
import dev.shredmesh.transfer.file.disk.LocalFile;
import dev.shredmesh.transfer.file.disk.SourceTree;
import dev.shredmesh.transfer.file.disk.SourceWatch;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A send knows an open segment by its names, so this holds the two to each other. */
class SentJournalTest {
    private final List<byte[]> shreds = SyntheticChain.of(3, 1).next().dataShreds();

    @Test
    void aSegmentThatIsWrittenWhileASendReadsItKeepsEveryEarlierRecord(@TempDir Path top) throws IOException {
        Path journal = Files.createDirectory(top.resolve("journal"));
        ByteArrayOutputStream sent = new ByteArrayOutputStream();
        SourceTree source;
        try (SegmentWriter writer = new SegmentWriter(Segment.of(journal, 7), 0)) {
            append(writer);
            source = SourceTree.of(journal);
            try (FileSpan span = source.open()) {
                SourceWatch watch = new SourceWatch(source, span);
                Chunker chunker = new Chunker(span, source.table().chunkSizes());
                ByteBuffer raw = ByteBuffer.allocateDirect(chunker.roomNeeded());
                while (chunker.hasNext()) {
                    append(writer);
                    watch.onRead(chunker.next(raw), raw);
                    Channels.newChannel(sent).write(raw);
                }
                watch.finish();
                assertThat(watch.warning()).contains(".cq4");
            }
            assertThat(source.stillHolds()).isTrue();
        }
        assertThat(source.files()).map(LocalFile::path).first().asString().endsWith(".cq4");

        try (SegmentReader reader = new SegmentReader(Files.write(top.resolve("copy"), sent.toByteArray()))) {
            for (byte[] shred : shreds) {
                assertThat(reader.next().shred().toBytes()).isEqualTo(shred);
            }
        }
    }

    private void append(SegmentWriter writer) throws IOException {
        AdmittedShred admitted = new AdmittedShred();
        for (byte[] shred : shreds) {
            if (writer.needsRoom()) {
                writer.reserve();
            }
            admitted.shred().wrap(new UnsafeBuffer(shred), 0);
            admitted.mark(false, true).arrival().set(Origin.FEED, 0).source().setIpv4(1, 8000);
            writer.append(admitted, 0);
        }
    }
}
